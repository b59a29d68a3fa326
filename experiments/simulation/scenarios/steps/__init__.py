"""The steps by which a scenario in YAML draws a sample: cure, event time, competing times and what is observed.

`population.py` runs them in that order, after the covariates.
"""
