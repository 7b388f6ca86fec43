"""`auto` on the cost network, for links and cells alike: guided search, and the division of the budget."""
