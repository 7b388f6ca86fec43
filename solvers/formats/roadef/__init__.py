"""The ROADEF 2001 challenge: its networks with polarisation and levels, and its plans."""
