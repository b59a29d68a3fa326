# The design of Selukar and Othus (Statistics in Medicine, 2023): a constant cure fraction, and a study that ends at `high`.
receus:
  cured: 0.3
  baseline: {distribution: weibull, rate: 1, shape: 2}
  censoring: {distribution: uniform, low: 2.125, high: 2.75}
