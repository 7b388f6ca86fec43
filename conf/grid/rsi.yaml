# @package _global_
# Root sequences of Londe, Andrade and Pessoa: the fewest cells that must change.
studies:
  rsi:
    instances: [rsi/*]
    objective: interference-only
    methods: [auto, dsatur, greedy]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
