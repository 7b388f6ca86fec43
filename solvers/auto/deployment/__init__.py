"""freqlab's online rule `lookahead`, and its repair `minimal`."""
