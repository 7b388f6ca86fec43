"""Numba's plumbing: the decorator and its cache, records, random numbers, bits and SIMD lanes."""
