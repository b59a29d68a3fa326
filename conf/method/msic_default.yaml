# mSIC (default), as `msic fit` has it: the fitter with no options, which is right on tied and skewed covariates too.
msic_default:
  _target_: msic.MonotoneIndexCureFitter
