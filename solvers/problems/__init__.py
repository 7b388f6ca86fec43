"""The three families. Each has an immutable instance, a plain checker and a generator, and no search."""
