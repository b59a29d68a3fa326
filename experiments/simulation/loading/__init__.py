"""Loading and fingerprinting users' code."""
