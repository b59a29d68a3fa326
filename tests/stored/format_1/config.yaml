name: run
'n': 250
lambda_c: 0.1
replicates: 3
seed: 1
jobs: 1
sweep:
  method:
    msic:
      bandwidth_scale:
      - 1
      - 2
out: .
scenario:
  B:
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
      name: flat
      c: 0.5
    gamma:
    - -0.7826
    - 0.4368
    - -0.2599
    - 0.3594
    beta:
    - -0.6
    - 0.8
    baseline:
      distribution: weibull
      rate: 1.5
      shape: 2.2
    censoring:
      distribution: exponential
      end_of_follow_up: 10
    lambda_c:
    - 0.1
    - 0.4
    round_times: null
method:
  msic:
    _target_: msic.MonotoneIndexCureFitter
    bandwidth_scale: 1.0
    truncation:
      by_scenario:
        B: cv
        default: 1.0e-06
    smooth: true
    standardize: false
    max_iter: 50
    tol: 1.0e-05
  sic:
    _target_: msic.SingleIndexCureFitter
    bandwidth_range:
    - 0.4
    - 1.0
    empty_window: zero
    standardize: false
    max_iter: 50
    tol: 1.0e-05
runner:
  backend: joblib
