"""What the sheets of GSM, LTE and NR cells have in common: places, antennas and neighbours."""
