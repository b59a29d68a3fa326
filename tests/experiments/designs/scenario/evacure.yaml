# Its second setting. The others have (c, high) = (0.5, 18) and (0.5, 2).
evacure:
  covariates:
    x1: {distribution: norm, scale: 2}
    x2: {distribution: bernoulli, p: 0.5}
  incidence: [x1, x2]
  link: {name: logistic, c: 2}
  gamma: [1, -1]
  latency: [x1, x2]
  beta: [-1, 1]
  baseline: {distribution: exponential, rate: 1}
  censoring: {distribution: uniform, low: 0, high: 3}
