# @package _global_
# Aardal et al. (2003): the survey's heuristics beside the papers' methods and auto, at equal work.
# It runs on each public benchmark that is fetched, and otherwise on the built-in networks.
studies:
  survey_calma: &links
    instances: [calma/CELAR*, "calma/scen0[6-9]", calma/scen10, "calma/graph0[5-7]", "calma/graph1[1-3]"]
    objective: interference-only
    methods: [auto, local-search, guided, threshold, kolen, hopfield, ants, orientation, greedy, dsatur, lns, sa, ts]
    needs_data: true
    skip_missing: true
    work: ${budget.survey_work}
    seeds: ${budget.benchmark_seeds}
  survey_calma_order: &general
    <<: *links
    instances: ["calma/scen0[1-4]", calma/scen11, "calma/graph0[1289]", calma/graph14]
    objective: order
    methods: [auto, local-search, guided, threshold, kolen, hopfield, ants, orientation, greedy, dsatur]
  survey_calma_largest: &narrowing
    <<: *links
    instances: [calma/scen05, "calma/graph0[34]", calma/graph10]
    objective: largest
    methods: [auto, local-search, guided, threshold, kolen, hopfield, ants, orientation, greedy, dsatur, solve-and-extend]
  survey_rlfap_csp:
    <<: *links
    instances: [rlfap-csp/*]
  survey_fixed_spectrum:
    <<: *links
    instances: [fixed-spectrum/*]
  survey_cost259: &cells
    <<: *links
    instances: [cost259/*]
    methods: [auto, local-search, guided, threshold, kolen, hopfield, ants, orientation, greedy, dsatur, gts, gts-ncl, gls, ts]
  survey_philadelphia:
    <<: *narrowing
    instances: [philadelphia/*]
    objective: span
    needs_data: false
  survey_geom:
    <<: *narrowing
    instances: [geom/*]
    objective: span
  survey_bandwidth:
    <<: *narrowing
    instances: [bandwidth/*]
  survey_roadef:
    <<: *general
    instances: [roadef/*]
    objective: interference-only
  survey_television:
    <<: *narrowing
    instances: [television/*]
  survey_fappg:
    <<: *links
    instances: [fappg/*]
    needs_data: false
    unless_data: true
  survey_traffic:
    <<: *cells
    instances: [traffic/*]
    needs_data: false
    unless_data: true
