"""Hydra configs, found as pkg://msic.conf."""
