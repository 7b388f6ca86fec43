"""The crossover, and populations that breed by it on regions of a cost network."""
