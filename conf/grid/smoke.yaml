# @package _global_
# A little of every study.
defaults:
  - paper
  - _self_

studies:
  dynamic:
    instances: [scenarios/15]
    seeds: 1
  availability:
    instances: [scenarios/15]
    seeds: 1
  cumulative:
    instances: [fappg/01_0016, fappg/03_0066, fappg/16_0038]
    work: 0.1
    seeds: 1
