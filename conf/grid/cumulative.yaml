# @package _global_
# Palpant et al. (2006): three methods on the cumulative model, and LNS on the binary one.
studies:
  cumulative:
    instances: ${budget.link_instances}
    methods:
      - lns
      - {method: sa, cool_restarts: false, conflict_focus: false, one_unit: false, sliding_window: false}
      - {method: ts, random_eviction: false, sliding_window: false}
      - {method: sa, name: sa-plus}  # with our additions
    axes:
      model: [cumulative, binary]
    one_at_a_time: [method, model]
    work: ${budget.link_work}
    seeds: ${budget.link_seeds}
  cumulative_public:
    like: cumulative
    part_of: cumulative
    needs_data: true
    instances: [calma/CELAR*, "calma/scen0[6-9]", calma/scen10, "calma/graph0[5-7]", "calma/graph1[1-3]"]
    skip_missing: true
    axes:
      model: cumulative  # CALMA has no cumulative constraints, so the two models are the same
