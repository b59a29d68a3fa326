defaults:
  - _self_
  - scenario: [A]
  - method: [msic, sic]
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
jobs: -1  # every core
sweep: {}
out: results/runs/${name}

hydra:
  output_subdir: null
  sweep:
    dir: ${out}
