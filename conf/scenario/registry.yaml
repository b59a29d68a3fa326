# A logistic truth on a registry's or a trial's covariates, drawn from its number (docs/default.md).
# Develop an estimator on designs under 1000, and keep the rest for reporting on it.
registry:
  _target_: msic.experiments.studies.registry.scenario.RegistryDesign
  design: 0
