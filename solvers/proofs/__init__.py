"""Bounds that take a search: how far from the best a plan can be. `docs/proofs.md` explains each."""
