"""Palpant et al. (2006): LNS, SA and TS under cumulative interference, and the binary model."""
