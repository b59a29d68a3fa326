# @package _global_
# Table 8: mSIC with and without smoothing.
defaults:
  - override /scenario: [A]
  - override /method: [msic, msic_score]

name: smoothing
