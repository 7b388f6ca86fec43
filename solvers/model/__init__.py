"""What all the others speak of: instances, checkers, generators, objectives, budgets and errors."""
