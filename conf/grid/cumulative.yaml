# @package _global_
# Palpant et al. (2006): three methods on the cumulative model, and LNS on the binary one.
defaults:
  - /claims/cumulative

studies:
  cumulative:
    instances: ${budget.link_instances}
    generator_seed: ${budget.generator_seeds}
    methods:
      - lns
      - &sa {method: sa, cool_restarts: false, conflict_focus: false, one_unit: false, sliding_window: false}
      - &ts {method: ts, random_eviction: false, sliding_window: false}
      - {method: sa, name: sa-plus}  # with our additions
    axes:
      model: [cumulative, binary]
    one_at_a_time: [method, model]
    work: ${budget.link_work}
    seeds: ${budget.link_seeds}
  cumulative_short:
    like: cumulative
    part_of: cumulative
    methods:
      - {method: lns, name: lns-short}
      - {<<: *sa, name: sa-short}
      - {<<: *ts, name: ts-short}
    axes:
      model: cumulative
    work: ${budget.link_short_work}
  cumulative_bounds:  # Tables 2 and 3
    like: cumulative
    part_of: cumulative
    methods: [prove]
    axes:
      model: cumulative
    seeds: 1
  cumulative_public:
    like: cumulative
    part_of: cumulative
    needs_data: true
    instances: [calma/CELAR*, "calma/scen0[6-9]", calma/scen10, "calma/graph0[5-7]", "calma/graph1[1-3]"]
    skip_missing: true
    axes:
      model: cumulative  # CALMA has no cumulative constraints, so the two models are the same
