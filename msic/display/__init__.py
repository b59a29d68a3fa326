"""Summaries and plots of a fitted model."""
