name: standard
note: the papers' own limits where they fit into about 90 minutes on two cores; budget=full has them all

scenario_instances: [fitted/scenarios/*, scenarios/*]
link_instances: [fitted/fappg/*, fappg/*]
cell_instances: [fitted/traffic/*, traffic/*]
link_work: 12.0
link_seeds: 1
backtrack_limit: 20000000
backtrack_cap: 1000000000
tabu_iterations: 100000
deployment_seeds: 1
arrival_orders: 5
cell_work: 15.0
cell_seeds: 1
generations: 100000
generation_work: 12.0
# The largest network of COST 259 needs about 30 for its 100,000 generations.
public_cell_work: 32.0
public_generation_work: 32.0
benchmark_work: 10.0
benchmark_seeds: 3
