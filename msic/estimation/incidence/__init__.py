"""Models of the probability of being uncured, each an `Incidence` for the EM loop."""
