"""A memetic algorithm with optimal recombination."""
