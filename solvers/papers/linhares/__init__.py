"""Linhares et al.: the six measures of a site's availability, DISP(1) to DISP(6)."""
