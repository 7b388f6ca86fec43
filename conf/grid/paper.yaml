# @package _global_
defaults:
  - cumulative
