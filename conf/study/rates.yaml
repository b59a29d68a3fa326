# @package _global_
# The paper's open question: how fast the errors fall with n, and whether the estimates look normal.
defaults:
  - override /scenario: [A, C]
  - override /method: [msic, msic_score, msic_adaptive]
  - override /measure: [paper, link]

name: rates
report: rates
n: [250, 1000, 4000, 16000, 64000]
lambda_c: 0.2
replicates: 30
sweep:
  method:
    msic_score:
      max_iter: [5]  # in C its EM may never settle at large n, and 50 iterations there take half a minute
