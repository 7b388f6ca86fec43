"""What the survey's searches share: the cost network of an instance, the way to each objective, and plain moves."""
