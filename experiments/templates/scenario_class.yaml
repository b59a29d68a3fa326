# A scenario of your own, in Python.
NAME:
  _target_: NAME_scenario.MyScenario  # the class, in NAME_scenario.py in the config folder
  # Every other key is passed to the class. Sweep one with '+sweep.scenario.NAME.follow_up=[3,6]'.
  follow_up: 6
