# @package _global_
name: s
report: null
'n': 100
lambda_c: null
replicates: 2
seed: 1
intervals: null
resamples: 200
test_size: 2000
alpha: 0.05
published: null
focus: logrank.rejection
better: null
precision: null
vary: null
between: null
goal: null
budget: 100000
tables: {}
figures: {}
jobs: 1
sweep: {}
cases: []
out: .
method:
  logrank:
    _target_: msic.experiments.simulation.methods.logrank.LogRank
    by: group
  lc:
    _target_: msic.LogisticCureFitter
    max_iter: 1000
    tol: 1.0e-07
measure:
  paper:
    _target_: msic.experiments.simulation.measures.paper
runner:
  backend: joblib
  timeout: null
  give_up_after: 10
  retry_failed: false
scenario:
  trial:
    baseline:
      distribution: exponential
      rate: 0.5
    groups:
      control:
        cured: 0.2
      treated:
        cured: 0.4
    accrual:
      distribution: uniform
      low: 0
      high: 3
    cutoff:
      events: 50
    estimands:
      gain:
        quantity: restricted_mean
        horizon: 2
        contrast:
          group:
          - control
          - treated
defaults:
- override /scenario: []
- override /method: []
- override /measure: []
