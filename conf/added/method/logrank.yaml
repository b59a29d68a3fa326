# The log-rank test that the levels of a column have the same survival.
logrank:
  _target_: msic.experiments.simulation.methods.logrank.LogRank
  by: group
