# @package _global_
# The coverage study for the slower index models, on fewer samples.
defaults:
  - override /scenario: [A, C]
  - override /method: [sic, msic_adaptive]
  - override /measure: [coverage]

name: coverage
report: coverage
focus: cure_covered.mean
n: [250]
replicates: 150
seed: 2
intervals: bootstrap
resamples: 79
test_size: 20000
out: results/runs/coverage_slow
scenario:
  A: {lambda_c: [0.1]}
  C: {lambda_c: [0.15]}
method:
  sic: {standardize: true, empty_window: nearest}
