# mSIC (paper): the monotone single-index model as published. `msic fit` uses msic_default instead.
msic:
  _target_: msic.MonotoneIndexCureFitter
  as_published: true
  bandwidth_scale: 1.0
  truncation:
    by_scenario: {B: cv, default: 1.0e-6}
  smooth: true
  standardize: false
  max_iter: 50
  tol: 1.0e-5
