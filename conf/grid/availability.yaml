# @package _global_
# Linhares et al.: online rules alone. A blocked link is dropped, and the seed draws the order of arrival.
studies:
  availability:
    instances: ${budget.scenario_instances}
    methods: [deploy]
    axes:
      domain: D1
      online: [min-freq, disp1, disp2, disp3, disp4, disp5, disp6]
      kernel: none
      repair: none
      arrival: random
      degree_cap: false
    seeds: ${budget.arrival_orders}
  availability_sum:  # the four rules that can be read in two ways, in the second
    like: availability
    part_of: availability
    methods: [{method: deploy, name: deploy-sum}]
    axes:
      online: [disp1, disp2, disp4, disp5]
      combine: sum
