"""What every other package speaks of: instances, plans, objectives, budgets, scores and errors. No algorithm."""
