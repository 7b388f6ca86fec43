# @package _global_
# Dupont et al. (2009): Avail with Cnt and Rep-LBB, and each single change from it, on both domains.
# For the full product, add: studies.dynamic.one_at_a_time=[]
defaults:
  - /claims/dynamic

studies:
  dynamic:
    instances: ${budget.scenario_instances}
    generator_seed: ${budget.generator_seeds}
    methods:
      - method: deploy
        backtrack_limit: ${budget.backtrack_limit}
        backtrack_cap: ${budget.backtrack_cap}
        tabu_iterations: ${budget.tabu_iterations}
    axes:
      domain: [D1, D2]
      online: [avail, min-freq]
      kernel: [cnt, sol]
      repair: [rep-lbb, rep, rep-bb]
    one_at_a_time: [online, kernel, repair]
    seeds: ${budget.deployment_seeds}
  dynamic_classical:  # Section 4.3.1
    like: dynamic
    part_of: dynamic
    axes:
      online: [min-freq, max-freq, any-used, most-used, busiest-interval, busiest-interval-most-used]
      kernel: cnt
      repair: rep-lbb
