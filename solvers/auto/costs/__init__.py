"""`auto` on the cost network, for links and cells alike: the heat bath, guided search, the crossover, and their use."""
