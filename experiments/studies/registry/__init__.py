"""The index models on covariates like those of a registry."""
