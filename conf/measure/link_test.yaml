# For logistic/Cox: the test of its link against a monotone one, and whether it rejects at 5%.
link_test:
  _target_: msic.experiments.simulation.measures.link_test
  resamples: 39
