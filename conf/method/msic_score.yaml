# mSIC without smoothing, with gamma from the score (Table 8).
msic_score:
  _target_: msic.MonotoneIndexCureFitter
  as_published: true
  truncation:
    by_scenario: {B: cv, default: 1.0e-6}
  smooth: false
  standardize: false
  max_iter: 50
  tol: 1.0e-5
