"""Mabed et al. (2011): genetic tabu search and its rivals under changing traffic, and the 2BH model."""
