"""`auto` for cells: heat-bath annealing, and packing without interference."""
