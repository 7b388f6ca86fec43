# @package _global_
defaults:
  - dynamic
  - availability
  - cumulative
  - traffic
