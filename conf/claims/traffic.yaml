# @package _global_
# Mabed et al. (2011). docs/papers.md explains the keys.
claims:
  gts:
    study: traffic
    text: Genetic tabu search beats its two variants and plain tabu search
    source: Section 8.1.2, Table 3
    reading: Fewer broken separations rank first and then the cost, as in equation 7, in the paper's table and in ours.
    test: sign
    measure: [broken, damage]
    runs: {part: [traffic, traffic_public]}
    comparisons: &rivals
      - {says: GTS beats GTS without a shared tabu list, first: {method: gts}, second: {method: gts-ncl}}
      - {says: GTS beats genetic search with a descent (GLS), first: {method: gts}, second: {method: gls}}
      - {says: GTS beats plain tabu search (TS), first: {method: gts}, second: {method: ts}}
  tabu_size:
    study: traffic
    text: A tabu list of middle size is best
    source: Section 8.1.1, Table 1
    reading: The middle is the mean of the sizes 100, 200 and 500, which the paper names, on draws of network B.
    test: ratios
    measure: [objective]
    runs: {part: [traffic_extremes, traffic_parameters_public], mutation_length: 30}
    comparisons:
      - {says: A middle size beats a list of 20, first: {tabu_size: [100, 200, 500]}, second: {tabu_size: 20}}
      - {says: "A middle size beats a list of 2,000", first: {tabu_size: [100, 200, 500]}, second: {tabu_size: 2000}}
  mutation_length:
    study: traffic
    text: A mutation of middle length is best
    source: Section 8.1.1, Table 2, Figure 7
    reading: >-
      The middle is the mean of the lengths 30 and 100, on draws of network B. The generations are equal, as in the
      paper, so a longer mutation has more time.
    test: ratios
    measure: [objective]
    runs: {part: [traffic_extremes, traffic_parameters_public], tabu_size: 200}
    comparisons:
      - {says: A middle length beats 5 moves, first: {mutation_length: [30, 100]}, second: {mutation_length: 5}}
      - {says: A middle length beats 500 moves, first: {mutation_length: [30, 100]}, second: {mutation_length: 500}}
  dynamic_model:
    study: traffic
    text: Planning for every hour loses less traffic than planning for the second busiest
    source: Section 8.2, Table 4
    reading: >-
      It is tested on draws of network D, by our estimate of lost traffic. The published effect is that at 4% of frames
      erased, the middle one of three thresholds.
    test: ratios
    measure: [lost_erlang_estimate]
    runs: {part: [traffic_models, traffic_models_public]}
    comparisons:
      - {says: The dynamic model loses less over the day than 2BH, first: {model: dynamic}, second: {model: 2bh}}
  robustness:
    study: traffic
    text: Planning for every hour is more robust
    source: Section 8.2, Table 4
    reading: Robustness is the loss in the worst hour, as the paper defines it. All else is as for the whole day.
    test: ratios
    measure: [lost_in_worst_period]
    runs: {part: [traffic_models, traffic_models_public]}
    comparisons:
      - {says: The dynamic model loses less in its worst hour than 2BH, first: {model: dynamic}, second: {model: 2bh}}
  gts_by_cost:
    study: traffic
    instead_of: gts
    reading: Only the cost counts, with or without broken separations, in the paper's table and in ours.
    test: ratios
    measure: [damage]
    runs: {part: [traffic, traffic_public]}
    comparisons: *rivals
