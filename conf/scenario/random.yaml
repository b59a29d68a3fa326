# A whole design with a monotone link, drawn from its number (docs/adaptive.md).
# Develop an estimator on designs under 1000, and keep the rest for reporting on it.
random:
  _target_: msic.experiments.studies.random.scenario.RandomDesign
  design: 0
