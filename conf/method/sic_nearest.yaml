# SIC that predicts from the nearest row where its window is empty.
sic_nearest:
  _target_: msic.SingleIndexCureFitter
  bandwidth_range: [0.4, 1.0]
  empty_window: nearest
  standardize: false
  max_iter: 50
  tol: 1.0e-5
