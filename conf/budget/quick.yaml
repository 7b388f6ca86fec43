name: quick
note: a preview, with far less search than the papers allowed

scenario_instances: [scenarios/*]
link_instances: [fappg/*]
cell_instances: [traffic/*]
many_generator_seeds: [0, 1, 2, 3, 4, 5]
link_work: 0.5
link_short_work: 0.1
link_seeds: 1
backtrack_limit: 1000000
backtrack_cap: 10000000
tabu_iterations: 50000
deployment_seeds: 1
arrival_orders: 2
cell_work: 0.6
cell_seeds: 2
generations: 500
generation_work: null
benchmark_work: 2.0
benchmark_seeds: 1
survey_work: 1.5
