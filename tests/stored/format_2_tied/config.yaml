name: run
'n': 100
lambda_c: 0.1
replicates: 1
seed: 1
intervals: null
resamples: 200
test_size: 2000
published: null
jobs: 1
sweep: {}
out: .
scenario:
  A:
    covariates:
      x1:
        distribution: uniform
        loc: 0
        scale: 1
        grid:
          start: 0
          stop: 1
          points: 101
      x2:
        distribution: norm
        loc: 0
        scale: 1
        grid:
          start: -3
          stop: 3
          points: 601
      x3:
        distribution: bernoulli
        p: 0.3
      x4:
        distribution: bernoulli
        p: 0.6
    correlation: null
    incidence:
    - x1
    - x2
    - x3
    - x4
    latency:
    - x1
    - x4
    link:
      name: logistic
      c: 1.2
    gamma:
    - -0.2383
    - 0.7423
    - 0.3156
    - 0.5409
    beta:
    - -0.8
    - 0.5
    baseline:
      distribution: weibull
      rate: 1.5
      shape: 2.2
    censoring:
      distribution: exponential
      end_of_follow_up: 10
    lambda_c:
    - 0.1
    - 0.3
    round_times: 0.25
method:
  mine:
    _target_: msic.MonotoneIndexCureFitter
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
