"""Static radio links: the CALMA networks, and the cumulative model of Palpant et al. (2006)."""
