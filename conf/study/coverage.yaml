# @package _global_
# Whether mSIC's bootstrap intervals cover, with the fitter's default options.
defaults:
  - override /scenario: [A, C]
  - override /method: [msic_default]
  - override /measure: [coverage]

name: coverage
report: coverage
focus: cure_covered.mean
seed: 2
intervals: bootstrap
resamples: 119  # so that the 2.5% point is a draw: the third
test_size: 20000  # its mean cure probability stands for the population's
scenario:
  A: {lambda_c: [0.1]}
  C: {lambda_c: [0.15]}
