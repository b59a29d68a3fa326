# @package _global_
# Beyond the paper: adaptive mSIC, logistic/Cox and a fairer SIC, on A to D.
defaults:
  - override /scenario: [A, B, C, D]
  - override /method: [msic, msic_default, msic_adaptive, lc, sic, sic_nearest]

name: extended
