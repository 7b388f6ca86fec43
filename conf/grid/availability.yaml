# @package _global_
# Linhares et al.: online rules alone. A blocked link is dropped, and the seed draws the order of arrival.
studies:
  availability:
    instances: [scenarios/*]
    methods: [deploy]
    axes:
      domain: D1
      online: [min-freq, disp1, disp2, disp3, disp4, disp5, disp6]
      kernel: none
      repair: none
      arrival: random
    seeds: ${budget.arrival_orders}
