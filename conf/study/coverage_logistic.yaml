# @package _global_
# Whether logistic/Cox's own intervals cover, and the size (in A) and power (in C) of the test of its link.
defaults:
  - override /scenario: [A, C]
  - override /method: [lc]
  - override /measure: [coverage, link_test]

name: coverage
report: coverage
focus: cure_covered.mean
seed: 2
intervals: model
test_size: 20000
out: results/runs/coverage_logistic
scenario:
  A: {lambda_c: [0.1]}
  C: {lambda_c: [0.15]}
