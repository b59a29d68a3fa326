# This project's adaptive mSIC. It has nothing to tune.
msic_adaptive:
  _target_: msic.AdaptiveIndexCureFitter
