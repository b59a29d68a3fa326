# A scenario of your own, in R.
NAME:
  _target_: msic.experiments.RScenario
  script: NAME_scenario.R  # in the config folder
  incidence: [x1, x2]  # the terms that methods get; by default those that the script's truth() names
  latency: [x1]
  # Every other key is passed to generate() and truth(). Sweep one with '+sweep.scenario.NAME.follow_up=[3,6]'.
  follow_up: 6
