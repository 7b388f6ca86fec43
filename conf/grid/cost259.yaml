# @package _global_
# The GSM networks of COST 259, as they are and under generated traffic.
studies:
  cost259:
    instances: [cost259/*]
    methods: [auto, gts, gts-ncl, gls, ts]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
  cost259_traffic:
    instances: [cost259/siemens*]
    methods: [gts]
    axes:
      traffic_pattern: moving
      model: [dynamic, 2bh]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
