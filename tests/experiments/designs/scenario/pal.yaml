# The incidence is an interaction that the methods are not given. The latency's and censoring's numbers are ours.
pal:
  covariates:
    z: {distribution: norm, count: 2}
  incidence: ['z1:z2']
  link: {name: logistic, c: 0.3}
  gamma: [-8]
  latency: [z1, z2]
  beta: [1, 0.5]
  given: {incidence: [z1, z2]}
  baseline: {distribution: weibull, rate: 1, shape: 2}
  censoring: {distribution: uniform, low: 0, high: 20}
