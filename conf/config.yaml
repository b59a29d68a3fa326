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
report: null  # the packaged study whose own tables the report gets; null: the one called `name`
n: [250, 500]
lambda_c: null  # null: each scenario's own rates
replicates: 500
seed: 1
intervals: null  # model, or bootstrap; percentile or corrected is a bootstrap with that construction for all
resamples: 200  # of a bootstrap
test_size: 2000  # rows of the fresh sample that measures see
alpha: 0.05  # a test rejects at a p-value of at most this
published: null  # a CSV file of printed numbers, or another run's folder, to compare with
focus: null  # the number that the run is about, such as mse.mean; null: the first measure's mean
better: null  # low or high, for a focus whose direction msic cannot know
precision: null  # a cell stops once the focus has this Monte Carlo error; `replicates` is then the most that it takes
vary: null  # for msic solve: n, or a path
between: null  # the two values to search between
goal: null  # that the focus should meet
budget: 100000  # the most fits of a search
tables: {}  # by name, each with the keys of `msic table`
figures: {}  # by name, each with the keys of `msic plot`
jobs: -1  # every core
sweep: {}
cases: []  # combinations of values that go together
out: results/runs/${name}

hydra:
  output_subdir: null
  sweep:
    dir: ${out}
