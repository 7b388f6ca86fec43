"""Bounds on interference: parts of the network are solved exactly, and their optima added."""
