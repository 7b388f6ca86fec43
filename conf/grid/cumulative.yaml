# @package _global_
# Palpant et al. (2006): three methods on the cumulative model, and LNS on the binary one.
studies:
  cumulative:
    instances: [fappg/*]
    methods: [lns, sa, ts]
    axes:
      model: [cumulative, binary]
    one_at_a_time: [method, model]
    work: ${budget.link_work}
    seeds: ${budget.link_seeds}
