"""The heuristics of the survey by Aardal et al. (2003)."""
