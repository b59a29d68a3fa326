# A scenario of your own.
NAME:
  # Any distribution of scipy.stats, with its parameters by name. The MSE is taken over a grid of the
  # incidence's covariates; `grid` is a list of values or {start, stop, points}, and has a default.
  covariates:
    x1: {distribution: norm, loc: 0, scale: 1, grid: {start: -2, stop: 2, points: 81}}
    x2: {distribution: norm, loc: 0, scale: 1, grid: {start: -2, stop: 2, points: 81}}
    x3: {distribution: uniform, loc: -1, scale: 2, grid: {start: -1, stop: 1, points: 11}}
    x4: {distribution: bernoulli, p: 0.5}

  # Correlated covariates: one `rho` for all pairs, or a full `matrix`. null for none.
  correlation: {covariates: [x1, x2], rho: 0.3}

  # The chance of being uncured is link(gamma'x). Links by name: logistic, probit and cloglog (c, slope);
  # flat, steep and non_monotone (c); piecewise_linear (index, probability). Or your own function of an
  # array, from a file in the config folder: {_target_: my_links.ramp, width: 2}
  incidence: [x1, x2, x3, x4]
  gamma: [0.7, -0.5, 0.1, 0.5]
  link: {name: probit, c: 0.3, slope: 1.0}

  # The uncured have the baseline hazard times exp(beta'z). Both lists may be empty.
  # Baselines: weibull and gompertz (rate, shape); exponential (rate); lognormal (mu, sigma);
  # loglogistic (scale, shape).
  latency: [x1, x4]
  beta: [0.5, -0.5]
  baseline: {distribution: weibull, rate: 1.5, shape: 2.2}

  # Censoring is exponential or uniform, with mean 1 / lambda_c. Each rate is a cell of the study.
  censoring: {distribution: exponential, end_of_follow_up: 10}
  lambda_c: [0.1, 0.3]

  # Round times up to a multiple of this, which makes ties. null for none.
  round_times: null
