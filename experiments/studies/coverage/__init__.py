"""The studies of whether intervals cover."""
