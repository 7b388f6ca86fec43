# @package _global_
# The CALMA networks of CELAR and TU Delft. Needs data=DIR.
studies:
  calma:
    instances: [calma/CELAR*, "calma/scen0[6-9]", "calma/graph0[5-7]", "calma/graph1[1-3]"]
    methods: [lns, sa, ts]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
