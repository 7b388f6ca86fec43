# @package _global_
studies:
  mine:
    instances: ["fappg/0[1-7]_*"]
    methods:
      - _target_: restarts.restarts
        noise: 0.5
      - lns
      - ts
    work: 0.3
    seeds: 2
