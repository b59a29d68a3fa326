name: run
report: null
'n': 100
lambda_c: null
replicates: 2
seed: 1
intervals: model
resamples: 200
test_size: 2000
alpha: 0.05
published: print.csv
jobs: 1
sweep: {}
cases:
- scenario.parsa.baseline.truncate_at: 1
  scenario.parsa.censoring.high: 2
- scenario.parsa.baseline.truncate_at: 2
  scenario.parsa.censoring.high: 4
out: .
scenario:
  parsa:
    covariates:
      x:
        distribution: uniform
    incidence:
    - x
    link:
      name: logistic
      c: 1
    gamma:
    - -0.5
    latency:
    - x
    latency_model: ph
    beta: -2
    baseline:
      distribution: exponential
      rate: 2
      truncate_at: 1
    censoring:
      distribution: uniform
      high: 1.8
method:
  km:
    _target_: msic.experiments.simulation.methods.plateau.kaplan_meier_plateau
  lc:
    _target_: msic.LogisticCureFitter
    max_iter: 1000
    tol: 1.0e-07
runner:
  backend: joblib
  timeout: null
  give_up_after: 10
  retry_failed: false
