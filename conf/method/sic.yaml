# The unconstrained single-index model, as in the paper.
sic:
  _target_: msic.SingleIndexCureFitter
  bandwidth_range: [0.4, 1.0]
  empty_window: zero
  standardize: false
  max_iter: 50
  tol: 1.0e-5
