# @package _global_
# freqlab's own methods beside the papers' best, on the papers' studies and with the same seeds.
studies:
  frontier_deployment:  # both changes, and each alone
    instances: [scenarios/*]
    methods:
      - method: deploy
        backtrack_limit: ${budget.backtrack_limit}
        backtrack_cap: ${budget.backtrack_cap}
        tabu_iterations: ${budget.tabu_iterations}
    axes:
      domain: [D1, D2]
      online: [lookahead, avail]
      repair: [minimal, rep-lbb]
    seeds: ${budget.deployment_seeds}
  frontier_availability:
    instances: [scenarios/*]
    methods: [deploy]
    axes:
      domain: D1
      online: [lookahead, min-freq, disp1, disp2, disp3, disp4, disp5, disp6]
      kernel: none
      repair: none
      arrival: random
      degree_cap: false
    seeds: ${budget.arrival_orders}
  frontier_cumulative:
    instances: [fappg/*]
    methods: [auto, lns, sa, ts]
    work: ${budget.link_work}
    seeds: ${budget.link_seeds}
  frontier_traffic:
    instances: [traffic/*]
    methods: [auto, gts, gts-ncl, gls, ts]
    work: ${budget.cell_work}
    seeds: ${budget.cell_seeds}
