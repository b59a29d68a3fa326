# With `intervals`: how those of the cure probabilities and the cure fraction cover, and the plain percentiles.
coverage:
  _target_: msic.experiments.simulation.measures.coverage
  rows: 100
