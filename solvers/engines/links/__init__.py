"""For searches over links: flat arrays, running costs, the best plan so far, greedy placement and CN-Tabu."""
