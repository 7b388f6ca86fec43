# @package _global_
# Repacking television, on parts of the FCC's constraint files: the lowest top channel, and the most stations served.
studies:
  television_largest: &repacking
    instances: [television/*]
    objective: largest
    methods: [auto, dsatur, greedy]
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
  television_service:
    <<: *repacking
    objective: service
    methods: [auto, exact]
