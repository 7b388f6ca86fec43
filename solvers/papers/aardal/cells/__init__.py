"""The survey's constructive methods, for cells."""
