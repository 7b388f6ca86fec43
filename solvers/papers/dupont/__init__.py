"""Dupont et al. (2009): the rules Min-Freq and Avail, the kernels Cnt and Sol, and the three repairs."""
