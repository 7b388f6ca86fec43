"""What several methods share. Nothing here is a method, and nothing here belongs to one paper alone."""
