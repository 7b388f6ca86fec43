"""The loop of arrivals, the choice of its rule, kernel and repair, and the live `Deployment`."""
