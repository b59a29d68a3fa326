# A method of your own.
NAME:
  _target_: NAME_method.ShrunkenLogistic  # a class or a function f(sample), in NAME_method.py in the config folder
  # Every other key is passed to the class. Sweep one with '+sweep.method.NAME.shrinkage=[0,0.2,0.4]'.
  shrinkage: 0.2
  # To give this method other terms than the scenario's: _given_: {incidence: [x1, x2], latency: []}
