# @package _global_
# Polarisation and levels of relaxation, on the networks of the ROADEF 2001 challenge.
studies:
  roadef:
    instances: [roadef/*]
    objective: interference-only
    methods: [auto, dsatur, greedy]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
