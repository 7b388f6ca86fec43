# @package _global_
# Mabed et al. (2011). The parts are one study, and a run that two of them share is computed once.
defaults:
  - /claims/traffic

studies:
  traffic:  # Table 3, at equal time
    instances: ${budget.cell_instances}
    generator_seed: ${budget.generator_seeds}
    methods: [gts, gts-ncl, gls, ts]
    work: ${budget.cell_work}
    seeds: ${budget.cell_seeds}
  traffic_parameters:  # Tables 1 and 2, and Figure 7: many seeds on one draw of network B
    part_of: traffic
    instances: [traffic/B_63_1, traffic/B_63_2]
    generator_seed: ${budget.table_generator_seed}
    methods: [gts]
    axes:
      tabu_size: [200, 20, 50, 100, 500, 1000, 2000]
      mutation_length: [30, 5, 10, 100, 200, 500]
      generations: ${budget.generations}
    one_at_a_time: [tabu_size, mutation_length]
    work: ${budget.generation_work}
    seeds: ${budget.table_seeds}
  traffic_extremes:  # what those tables claim: one seed on many draws
    like: traffic_parameters
    part_of: traffic
    generator_seed: ${budget.many_generator_seeds}
    axes:
      tabu_size: [200, 20, 100, 500, 2000]
      mutation_length: [30, 5, 100, 500]
    seeds: 1
  traffic_heat_map:  # Figure 8
    part_of: traffic
    instances: [traffic/B_63_1]
    generator_seed: ${budget.table_generator_seed}
    methods: [gts]
    axes:
      tabu_size: [20, 50, 100, 200, 500, 1000, 2000]
      mutation_length: [5, 10, 30, 100, 200, 500]
      generations: ${budget.generations}
    work: ${budget.generation_work}
    seeds: ${budget.cell_seeds}
  traffic_models:  # Table 4
    part_of: traffic
    instances: [traffic/D]
    generator_seed: ${budget.many_generator_seeds}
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
    like: traffic_extremes
    work: ${budget.public_generation_work}
