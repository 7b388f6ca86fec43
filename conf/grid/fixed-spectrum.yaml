# @package _global_
# Least interference in a fixed band, on the instances of Montemanni and Smith.
studies:
  fixed_spectrum:
    instances: [fixed-spectrum/*]
    objective: interference-only
    methods: [auto, lns, sa, ts]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
