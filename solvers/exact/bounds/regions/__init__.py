"""The bound on interference from disjoint regions, each of which is solved exactly."""
