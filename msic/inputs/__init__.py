"""From frames, formulas and arrays to checked data."""

from .matrices import ArrayInputs

__all__ = ["ArrayInputs"]  # release 0.1's pickles look for it here
