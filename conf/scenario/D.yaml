# A link that is not monotone (Table 6).
D:
  covariates:
    x1: {distribution: uniform, loc: 0, scale: 1, grid: {start: 0, stop: 1, points: 101}}
    x2: {distribution: norm, loc: 0, scale: 1, grid: {start: -3, stop: 3, points: 601}}
    x3: {distribution: bernoulli, p: 0.3}
    x4: {distribution: bernoulli, p: 0.6}
  correlation: null
  incidence: [x1, x2, x3, x4]
  latency: [x1, x4]
  link: {name: non_monotone, c: -0.5}
  gamma: [0.6718, 0.2896, -0.1547, 0.6640]
  beta: [-0.4, -0.6]
  baseline: {distribution: weibull, rate: 1.5, shape: 2.2}
  censoring: {distribution: exponential, end_of_follow_up: 10}
  lambda_c: [0.1, 0.25]
  round_times: null
