"""The bias and coverage of a fitter's `effect`."""
