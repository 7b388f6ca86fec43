defaults:
  - _self_
  - budget: quick

out: results
data: auto  # the folder of public benchmarks, or null; auto is ./data once `freqlab fetch` has put some there
dry_run: false

ray:
  address: null  # HOST:PORT of a cluster, or auto; without it, a private Ray starts on this machine
  num_cpus: null  # of the private Ray; default: all that this process may use
  fan_out: auto  # whether a repair's seeds become tasks of their own: auto, always or never
  min_nodes: 0  # nodes with CPUs to wait for before the first run
  min_cpus: 0  # CPUs to wait for
  max_cpus: null  # the most to use, and to ask an autoscaler for
  wait_seconds: 600  # for min_nodes and min_cpus

mlflow:
  uri: null  # a tracking server, or env for MLFLOW_TRACKING_URI; default: mlflow.db in `out`
  enabled: true

limits:
  seconds: null  # a run that takes longer has failed; default: 10 minutes plus 50 times its expected time
  memory_gb: 8  # a run that allocates more has failed
  runs: 1000000  # a larger grid is refused

studies: {}
claims: {}
