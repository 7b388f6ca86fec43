# @package _global_
# Tabu search against two of freqlab's methods. Try: freqlab tune +grid=tabu --config-dir examples
studies:
  tabu:
    instances: ["calma/scen0[679]", "calma/graph0[5-7]"]
    methods: [tabu.tabu, local-search, auto]
    cpu_seconds: 0.5
    seeds: 3
tune:
  method: tabu
  train: [calma/scen08, calma/graph11]
  seeds: 2
  trials: 24
  space:
    tenure: {low: 1, high: 1000, log: true}
    sample: {low: 1, high: 100, log: true}
