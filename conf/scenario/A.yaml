# A logistic link (Table 1).
A:
  covariates:
    x1: {distribution: uniform, loc: 0, scale: 1, grid: {start: 0, stop: 1, points: 101}}
    x2: {distribution: norm, loc: 0, scale: 1, grid: {start: -3, stop: 3, points: 601}}
    x3: {distribution: bernoulli, p: 0.3}
    x4: {distribution: bernoulli, p: 0.6}
  correlation: null
  incidence: [x1, x2, x3, x4]
  latency: [x1, x4]
  link: {name: logistic, c: 1.2}
  gamma: [-0.2383, 0.7423, 0.3156, 0.5409]
  beta: [-0.8, 0.5]
  baseline: {distribution: weibull, rate: 1.5, shape: 2.2}
  censoring: {distribution: exponential, end_of_follow_up: 10}
  lambda_c: [0.1, 0.3]
  round_times: null
