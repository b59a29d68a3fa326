# The RECeUS rule for whether a cure model suits, and msic's own check of follow-up. They ignore the covariates.
receus:
  _target_: msic.experiments.studies.receus.methods.receus
  end: null  # of the study; by default the last observed time
