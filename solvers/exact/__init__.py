"""Programmes for CP-SAT and SCIP, and the proofs and conflicts that they give. OR-Tools loads only when used."""
