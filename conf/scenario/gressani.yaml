# The design of Gressani, Faes and Hens (Statistics in Medicine, 2022).
gressani:
  covariates:
    x1: {distribution: norm}
    x2: {distribution: bernoulli, p: 0.5}
    z1: {distribution: norm}
    z2: {distribution: bernoulli, p: 0.4}
  incidence: [x1, x2]
  link: {name: logistic, c: 0.70}
  gamma: [-1.15, 0.95]
  latency: [z1, z2]
  beta: [-0.10, 0.25]
  baseline: {distribution: weibull, rate: 0.25, shape: 1.45, cap_at: 8}
  censoring: {distribution: exponential, rate: 0.16, end_of_follow_up: 11}
