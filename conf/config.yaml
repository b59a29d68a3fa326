defaults:
  - _self_
  - scenario: [A]
  - method: [msic, sic]
  - measure: [paper]
  - runner: joblib
  - application: null
  - study: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: run
n: [250, 500]
lambda_c: null  # null: each scenario's own rates
replicates: 500
seed: 1
intervals: null  # model, or bootstrap; percentile or corrected is a bootstrap with that construction for all
resamples: 200  # of a bootstrap
test_size: 2000  # rows of the fresh sample that measures see
published: null  # a CSV file of printed numbers to compare with
jobs: -1  # every core
sweep: {}
out: results/runs/${name}

hydra:
  output_subdir: null
  sweep:
    dir: ${out}
