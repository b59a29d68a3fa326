# The design of Parsa and Van Keilegom (Statistical Papers, 2023), whose follow-up may end before the last event.
parsa:
  covariates:
    x: {distribution: uniform}
  incidence: [x]
  link: {name: logistic, c: 1}
  gamma: [-0.5]
  latency: [x]
  latency_model: ph
  beta: -2  # their text has 2, but their formula and their censored shares need -2
  baseline: {distribution: exponential, rate: 2, truncate_at: 1}
  censoring: {distribution: uniform, high: 1.8}
