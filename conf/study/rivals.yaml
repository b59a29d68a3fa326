# @package _global_
# Which model when: the four packaged models and three learners, on five designs. It needs scikit-learn.
defaults:
  - override /scenario: [A, C, D]
  - override /method: [lc, msic_default, msic_adaptive, sic_nearest]
  - override /measure: [prediction]

name: rivals
report: rivals
focus: test_mse.mean
n: [250, 1000]
lambda_c: 0.1
replicates: 30

scenario:
  interaction:  # the incidence of Pal and co-authors, which the methods are not given. The rest is ours
    covariates:
      z: {distribution: norm, count: 2}
    incidence: ['z1:z2']
    link: {name: logistic, c: 0.3}
    gamma: [-8]
    latency: [z1, z2]
    beta: [1, 0.5]
    given: {incidence: [z1, z2]}
    baseline: {distribution: weibull, rate: 1, shape: 2}
    censoring: {distribution: uniform}
  sparse:  # 5 of 50 correlated covariates matter
    covariates:
      x: {distribution: norm, count: 50}
    correlation: {covariates: [x], rho: 0.5, structure: ar1}
    incidence: [x1, x11, x21, x31, x41]
    link: {name: logistic, c: 0.5}
    gamma: [1, -1, 0.75, -0.75, 0.5]
    latency: [x1, x2]
    beta: [0.5, -0.5]
    given: {incidence: [x]}
    baseline: {distribution: weibull, rate: 1.5, shape: 2.2}
    censoring: {distribution: exponential, end_of_follow_up: 10}

method:  # the learners' options are common choices, and were not tuned on these designs
  sic_nearest:
    standardize: true  # as the fitter with no options
  splines:
    _target_: msic.LearnerCureFitter
    classifier:
      _target_: sklearn.pipeline.Pipeline
      steps:
        - [basis, {_target_: sklearn.preprocessing.SplineTransformer, n_knots: 5}]
        - [ridge, {_target_: sklearn.linear_model.LogisticRegression, C: 1.0}]
  lasso:
    _target_: msic.LearnerCureFitter
    classifier:
      _target_: sklearn.pipeline.Pipeline
      steps:
        - [scale, {_target_: sklearn.preprocessing.StandardScaler}]
        - [lasso, {_target_: sklearn.linear_model.LogisticRegression, l1_ratio: 1, C: 0.1, solver: saga}]
  forest:
    _target_: msic.LearnerCureFitter
    classifier: {_target_: sklearn.ensemble.RandomForestClassifier, n_estimators: 50, min_samples_leaf: 10}
