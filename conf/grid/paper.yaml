# @package _global_
# The studies of the four papers: dynamic, availability, cumulative and traffic.
defaults:
  - dynamic
  - availability
  - cumulative
  - traffic
