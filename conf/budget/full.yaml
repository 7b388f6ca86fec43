name: full
note: the papers' own limits

scenario_instances: [fitted/scenarios/*, scenarios/*]
link_instances: [fitted/fappg/*, fappg/*]
cell_instances: [fitted/traffic/*, traffic/*]
# Palpant et al. gave each method an hour at 350 MHz, which is about two minutes today.
link_work: 120.0
link_seeds: 10
backtrack_limit: 20000000
backtrack_cap: 20000000000
tabu_iterations: 1000000
deployment_seeds: 5
arrival_orders: 50
# The methods are compared at equal work: at least 100,000 generations on every look-alike.
cell_work: 100.0
cell_seeds: 30
generations: 100000
generation_work: null
benchmark_work: 60.0
benchmark_seeds: 5
