# @package _global_
# A little of every study.
defaults:
  - paper
  - _self_

studies:
  dynamic:
    instances: [scenarios/15]
    seeds: 1
  availability:
    instances: [scenarios/15]
    seeds: 1
  cumulative:
    instances: [fappg/01_0016, fappg/03_0066, fappg/16_0038]
    work: 0.1
    seeds: 1
  cumulative_short:
    work: 0.05
  cumulative_bounds:
    instances: [fappg/01_0016]
  traffic: &small
    instances: [traffic/B_63_2]
    generator_seed: 0
    work: 0.1
    seeds: 1
  traffic_models: *small
  traffic_parameters: &few
    <<: *small
    axes: {tabu_size: [200, 20], mutation_length: [30, 5]}
  traffic_extremes: *few
  traffic_heat_map:
    <<: *small
    axes: {tabu_size: [20, 200], mutation_length: [5, 30]}
