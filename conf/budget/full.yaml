name: full
note: longer searches and more seeds than the campaign, for a cluster

scenario_instances: [scenarios/*]
link_instances: [fappg/*]
cell_instances: [traffic/*]
# No method was tuned on these draws, and no generator fitted.
generator_seeds: [101, 102, 103]
table_generator_seed: [101]
many_generator_seeds: [101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111, 112, 113, 114, 115, 116, 117, 118]
link_work: 120.0
link_short_work: 12.0
link_seeds: 10
backtrack_limit: 20000000
backtrack_cap: 20000000000
tabu_iterations: 1000000
deployment_seeds: 5
arrival_orders: 50
cell_work: 100.0
cell_seeds: 30
generations: 100000
generation_work: null
benchmark_work: 60.0
benchmark_seeds: 5
