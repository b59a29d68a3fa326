"""Compiled functions of arrays. Covariate matrices are (d, n) here: one contiguous row per covariate."""
