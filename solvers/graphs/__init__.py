"""Separation graphs: their vertex orders, their cliques, and the bounds that come from those."""
