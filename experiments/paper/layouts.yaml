# The paper's tables and Figure 5, with the keys of `msic table` and `msic plot`. A study's file can start from these.
table2: &results
  caption: Table 2. Simulation results.
  values: [mse.mean, mse.var, gamma_error.mean, gamma_error.var, beta_error.mean, beta_error.var]
  rows: [scenario, n, lambda_c]
  published: true
  digits: {mse.mean: 5, mse.var: 2e, gamma_error.mean: 5, gamma_error.var: 5, beta_error.mean: 5, beta_error.var: 5}
  headings: {scenario: Expt., n: Size, gamma_error: γ, beta_error: β, gamma_error.mean: [γ, Bias], beta_error.mean: [β, Bias]}

table7:
  <<: *results
  caption: Table 7. Results when the link is not monotone.

table8: &short
  <<: *results
  caption: Table 8. Results of the score approach, without smoothing.
  values: [mse.mean, mse.var, gamma_error.mean, gamma_error.var]
  rows: [n, lambda_c]
  digits: {mse.mean: 5, mse.var: 2e, gamma_error.mean: 5, gamma_error.var: 5}

table4:
  <<: *short
  caption: Table 4. Experiment B when mSIC's truncation parameters are equal, so that its link is constant.

table5:
  <<: *short
  caption: Table 5. Experiment B when mSIC's truncation parameters differ.

figure5:
  caption: >-
    Figure 5. Mean MSE of mSIC against the bandwidth factor m, with SIC for reference. Bands are two Monte Carlo
    standard errors.
  x: bandwidth_scale
  y: mse.mean
  headings: {bandwidth_scale: Bandwidth factor m}
