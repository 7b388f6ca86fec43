# @package _global_
# Least span on Philadelphia, which is built in, and on the GEOM graphs if they are fetched.
studies:
  span:
    instances: [philadelphia/*, geom/*]
    skip_missing: true
    objective: span
    methods:
      - auto
      - dsatur
      - {method: greedy, name: highest-degree, vertex_order: highest-degree}
      - {method: greedy, name: smallest-last, vertex_order: smallest-last}
      - {method: greedy, name: weighted-degree, vertex_order: weighted-degree}
    work: ${budget.benchmark_work}
    seeds: ${budget.benchmark_seeds}
