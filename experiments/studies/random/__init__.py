"""Adaptive mSIC on whole designs that are drawn at random."""
