# A scenario of your own.
NAME:
  # Any distribution of scipy.stats, with its parameters by name. The MSE is taken over a grid of the
  # incidence's covariates; `grid` is a list of values or {start, stop, points}, and has a default.
  # `count: 50` makes 50 of a kind, x1 to x50 for the name x, which then stands for them all.
  # `balanced: true` gives each value of a discrete law a fixed share of the rows, as in a trial's arms.
  # A factor is {distribution: categorical, levels: {I: 0.5, II: 0.5}}, and a parameter may be a formula of earlier
  # covariates, as in p: 'expit(x1)'. `per: centre` draws once for each cluster, and `hidden: true` hides from methods.
  covariates:
    x1: {distribution: norm, loc: 0, scale: 1, grid: {start: -2, stop: 2, points: 81}}
    x2: {distribution: norm, loc: 0, scale: 1, grid: {start: -2, stop: 2, points: 81}}
    x3: {distribution: uniform, loc: -1, scale: 2, grid: {start: -1, stop: 1, points: 11}}
    x4: {distribution: bernoulli, p: 0.5}

  # Correlated covariates: one `rho` for all pairs, or a full `matrix`. null for none.
  # `structure: ar1` gives rho to the power of the distance, and `block_size: 10` makes independent blocks.
  correlation: {covariates: [x1, x2], rho: 0.3}

  # The chance of being uncured is link(gamma'x). Links by name: logistic, probit and cloglog (c, slope);
  # flat, steep and non_monotone (c); piecewise_linear (index, probability). Or your own function of an
  # array, from a file in the config folder: {_target_: my_links.ramp, width: 2}
  # A term may be a formula, such as 'x1:x2' or 'I(x1**2)'. `c: {cured: 0.3}` solves for that cure fraction.
  # For a constant cure fraction, write `cured: 0.3` in place of these three keys; it needs no covariates.
  incidence: [x1, x2, x3, x4]
  gamma: [0.7, -0.5, 0.1, 0.5]
  link: {name: probit, c: 0.3, slope: 1.0}

  # The uncured have the baseline hazard times exp(beta'z). Both lists may be empty.
  # With `latency_model: aft`, their times are multiplied by exp(beta'z) instead.
  # Baselines: weibull and gompertz (rate, shape); exponential (rate); lognormal (mu, sigma);
  # loglogistic (scale, shape); uniform (low, high); piecewise (breaks, rates); any law of scipy.stats;
  # or your own cumulative hazard, a function of an array of times: {_target_: my_laws.bathtub, dip: 2}
  # `cap_at: 8` makes later times 8, and `truncate_at: 8` conditions the baseline on T < 8.
  latency: [x1, x4]
  beta: [0.5, -0.5]
  baseline: {distribution: weibull, rate: 1.5, shape: 2.2}

  # The terms that methods get, if not the true ones: {incidence: [x1, x2], latency: []}
  given: null

  # The true values of what methods estimate. The scenario knows its cure_fraction, and computes others, such as
  # {median: {quantity: median, uncured: true}} or {gain: {quantity: survival, horizon: 2, contrast: {x4: [0, 1]}}}.
  estimands: null

  # Censoring is exponential or uniform, with mean 1 / lambda_c. Each rate is a cell of the study.
  # `lambda_c: {censored: [0.4, 0.6]}` solves for the rates that censor those shares. Or give censoring any
  # baseline's law with its parameters, and leave lambda_c out. `terms: [x1], beta: [0.5]` scale its hazard.
  # With `end_of_follow_up` alone, and no lambda_c, nothing else censors.
  censoring: {distribution: exponential, end_of_follow_up: 10}
  lambda_c: [0.1, 0.3]

  # A trial's arms, each with its own share, cure, baseline or censoring; its enrolment; and its end.
  # groups: {control: {share: 1}, treated: {share: 2, baseline: {rate: 1}}}
  # accrual: {distribution: uniform, low: 0, high: 3}
  # cutoff: {time: 7}

  # Deaths from other causes, which the cured have too.
  # background: {distribution: exponential, rate: 0.02}

  # Round times up to a multiple of this, which makes ties. null for none.
  round_times: null
