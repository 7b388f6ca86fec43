"""Cell identities (PCI) and root sequences for a planner's sheet of LTE or NR cells."""
