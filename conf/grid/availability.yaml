# @package _global_
# Linhares et al.: online rules alone. A blocked link is dropped, and the seed draws the order of arrival.
defaults:
  - /claims/availability

studies:
  availability:
    instances: ${budget.scenario_instances}
    generator_seed: ${budget.generator_seeds}
    methods: [deploy]
    axes:
      domain: D1
      online: [min-freq, disp1, disp2, disp3, disp4, disp5, disp6]
      kernel: none
      repair: none
      arrival: random
      degree_cap: false
    seeds: ${budget.arrival_orders}
  availability_max:  # the four rules that can be read in two ways, as Table 2 prints them
    like: availability
    part_of: availability
    methods: [{method: deploy, name: deploy-max}]
    axes:
      online: [disp1, disp2, disp4, disp5]
      combine: max
