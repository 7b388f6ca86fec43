# @package _global_
# Cell identities of Andrade, Pessoa and Stawiarski. The digits of the objective are the clashes, shuffles and changes.
studies:
  pci:
    instances: [pci/*]
    objective: interference-only
    methods: [auto, dsatur, greedy]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
