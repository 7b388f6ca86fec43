"""GSM cells with demands, and traffic by period (Mabed et al. 2011; COST 259)."""
