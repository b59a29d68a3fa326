# The logistic/Cox model.
lc:
  _target_: msic.LogisticCureFitter
  max_iter: 1000
  tol: 1.0e-7
