name: quick
note: far less search and lower repair limits than the papers allowed; budget=full has their own

link_work: 1.0
link_seeds: 2
backtrack_limit: 3000000
backtrack_cap: 30000000
tabu_iterations: 50000
deployment_seeds: 1
arrival_orders: 3
cell_work: 0.6
cell_seeds: 2
generations: 0  # no limit but the work
generation_work: 0.6
benchmark_work: 2.0
benchmark_seeds: 1
