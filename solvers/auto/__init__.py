"""freqlab's own methods, which are bound by no paper."""
