"""Simulated annealing by Gibbs sampling, with adaptive penalties."""
