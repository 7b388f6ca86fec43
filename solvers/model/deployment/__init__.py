"""Links that arrive one by one (Dupont et al. 2009; Linhares et al.)."""
