"""The cost network, its incremental evaluator, and one module for each algorithm that runs on it."""
