"""Searches that work on one region of a plan at a time, while the links around it stay as they are."""
