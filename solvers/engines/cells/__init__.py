"""For searches over cells: flat arrays, running costs, the best plan so far, the move matrix and DSATUR."""
