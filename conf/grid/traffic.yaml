# @package _global_
# Mabed et al. (2011). The parts are one study, and a run that two of them share is computed once.
studies:
  traffic:  # Table 3
    instances: ${budget.cell_instances}
    methods: [gts, gts-ncl, gls, ts]
    work: ${budget.cell_work}
    seeds: ${budget.cell_seeds}
  traffic_parameters:  # Tables 1 and 2
    part_of: traffic
    instances: ${budget.cell_instances}
    methods: [gts]
    axes:
      tabu_size: [200, 20, 50, 100, 500, 1000, 2000]
      mutation_length: [30, 5, 10, 100, 200, 500]
      generations: ${budget.generations}
    one_at_a_time: [tabu_size, mutation_length]
    work: ${budget.generation_work}
    seeds: ${budget.cell_seeds}
  traffic_heat_map:  # Figure 8
    part_of: traffic
    instances: [fitted/traffic/B_63_1]
    methods: [gts]
    axes:
      tabu_size: [20, 50, 100, 200, 500, 1000, 2000]
      mutation_length: [5, 10, 30, 100, 200, 500]
      generations: ${budget.generations}
    work: ${budget.generation_work}
    seeds: ${budget.cell_seeds}
  traffic_models:  # Table 4
    part_of: traffic
    instances: ${budget.cell_instances}
    methods: [gts]
    axes:
      model: [dynamic, 2bh]
      population: 8
      generations: ${budget.generations}
    work: ${budget.generation_work}
    seeds: ${budget.cell_seeds}
  traffic_public: &public  # real interference under generated traffic
    like: traffic
    part_of: traffic
    needs_data: true
    instances: ["cost259/[!T]*"]  # all but Tiny, which is an example
    skip_missing: true
    axes:
      traffic_pattern: moving
    work: ${budget.public_cell_work}
  traffic_models_public:
    <<: *public
    like: traffic_models
    work: ${budget.public_generation_work}
  traffic_parameters_public:
    <<: *public
    like: traffic_parameters
    work: ${budget.public_generation_work}
    axes:  # only the values that the claims compare
      traffic_pattern: moving
      tabu_size: [200, 20, 100, 500, 2000]
      mutation_length: [30, 5, 100, 500]
