"""Bounds on what plans without interference can achieve: their spectrum, and what they serve."""
