defaults:
  - _self_
  - budget: quick

out: results
data: null  # the folder that holds the public benchmarks
dry_run: false

ray:
  address: null  # HOST:PORT of a cluster; without it, a private Ray starts on this machine
  num_cpus: null  # of the private Ray; default: all
  fan_out: auto  # whether a repair's seeds become tasks of their own: auto, always or never

mlflow:
  uri: null  # a tracking server; default: mlflow.db in `out`
  enabled: true

limits:
  seconds: null  # a run that takes longer has failed; default: 10 minutes plus 50 times its expected time
  memory_gb: 8  # a run that allocates more has failed
  runs: 1000000  # a larger grid is refused

studies: {}
