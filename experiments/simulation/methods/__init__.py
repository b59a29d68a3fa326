"""What is fitted to a sample, and what is read from the fit."""
