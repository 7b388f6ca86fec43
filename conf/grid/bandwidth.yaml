# @package _global_
# Bandwidth colouring: the GEOM graphs with one colour a vertex.
studies:
  bandwidth:
    instances: [bandwidth/*]
    objective: largest
    methods: [auto, dsatur, greedy]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
