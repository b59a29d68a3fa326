# On a test sample: MSE, AUC for cure status, and integrated squared errors of survival.
prediction:
  _target_: msic.experiments.simulation.measures.prediction
