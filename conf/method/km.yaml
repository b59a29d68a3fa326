# The Kaplan-Meier plateau as the cure fraction, with Greenwood's interval. It ignores the covariates.
km:
  _target_: msic.experiments.simulation.methods.plateau.kaplan_meier_plateau
