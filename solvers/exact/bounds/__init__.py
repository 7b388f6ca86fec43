"""Lower bounds. A `Prover` raises one in steps, which a search for plans fits between its rounds."""
