"""Everything that knows Ray: the cluster, the schedule, a worker's limits, and the switches that keep it offline."""
