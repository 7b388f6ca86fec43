"""toulbar2, the exact solver for cost networks. It keeps global state and takes signals, so it has its own process."""
