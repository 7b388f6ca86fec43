"""`auto` on the cost network, for links and cells alike: annealing, breeding, and the division of the budget."""
