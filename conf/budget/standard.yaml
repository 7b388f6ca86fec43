name: standard
note: the campaign on which the verdicts rest

scenario_instances: [scenarios/*]
link_instances: [fappg/*]
cell_instances: [traffic/*]
# No method was tuned on these draws, and no generator fitted.
generator_seeds: [101, 102, 103]
table_generator_seed: [101]
many_generator_seeds: [101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111, 112, 113, 114, 115, 116, 117, 118]
link_work: 12.0
link_short_work: 1.2
link_seeds: 3
backtrack_limit: 20000000
backtrack_cap: 1000000000
tabu_iterations: 100000
deployment_seeds: 3
arrival_orders: 20
cell_work: 30.0  # in which GTS makes 100,000 generations on the largest network
cell_seeds: 3
table_seeds: 30
generations: 100000
generation_work: null
benchmark_work: 10.0
benchmark_seeds: 3
