# @package _global_
# A little of every study.
defaults:
  - cumulative
  - _self_

studies:
  cumulative:
    instances: [fappg/01_0016, fappg/03_0066, fappg/16_0038]
    work: 0.1
    seeds: 1
