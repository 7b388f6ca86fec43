"""Constraint weighting, after the breakout method of Morris (1993)."""
