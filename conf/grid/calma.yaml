# @package _global_
# The CALMA networks of CELAR and TU Delft, each under its own objective.
studies:
  calma:
    instances: [calma/CELAR*, "calma/scen0[6-9]", "calma/graph0[5-7]", "calma/graph1[1-3]", calma/scen10]
    methods: [auto, lns, sa, ts]
    skip_missing: true
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
  calma_order: &spectral
    part_of: calma
    instances: ["calma/scen0[1-4]", calma/scen11, "calma/graph0[1289]", calma/graph14]
    objective: order
    methods: [auto, greedy, dsatur]
    skip_missing: true
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
  calma_largest:
    <<: *spectral
    instances: [calma/scen05, "calma/graph0[34]", calma/graph10]
    objective: largest
