# A method of your own, in R.
NAME:
  _target_: msic.experiments.RMethod
  script: NAME_method.R  # in the config folder
  # Every other key is passed to the script's fit(). Sweep one with '+sweep.method.NAME.tail=[0.95,1]'.
  tail: 1
