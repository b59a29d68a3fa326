# A measure of your own. Choose it with 'measure=[paper,NAME]'.
NAME:
  _target_: NAME_measure.cure_errors  # the function, in NAME_measure.py in the config folder
  # Every other key is passed to the function.
  threshold: 0.5
