"""freqlab's own method: one driver for each objective, which says what search runs when. No algorithm lives here."""
