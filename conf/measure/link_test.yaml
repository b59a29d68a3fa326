# For logistic/Cox: the test of its link against a monotone one, and whether it rejects at 5%.
link_test:
  _target_: msic.experiments.simulation.inference.link_test
  resamples: 39
