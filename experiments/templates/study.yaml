# A study of your own.
# It takes the keys of `msic run`, and the command line can change any of them, as in replicates=20.

# Each of these three is a name or a list of names, from `msic list --config-dir DIR`. Or it maps each name to changes
# of that config, or a new name to a whole config: method: {lc: {tol: 1.0e-5}, mine: {_target_: my_file.my_function}}
scenario: [gressani]
method: [lc, km]
measure: []  # bias and coverage need none; `paper` adds the MSE of the cure probability

n: [200, 800]
replicates: 500
seed: 1
intervals: model  # for coverage; or bootstrap, or null
alpha: 0.05  # for the rejection rate of a method that gives p-values

# A dotted path changes one value.
scenario.gressani.censoring.rate: 0.1

# Each value is run, on the same random numbers. Several paths make a full grid.
sweep:
  scenario.gressani.censoring.end_of_follow_up: [4, 6, 11]

# Values that go together. The cases are crossed with the sweep.
# cases:
#   - {scenario.gressani.baseline.rate: 0.25, scenario.gressani.baseline.shape: 1.45}
#   - {scenario.gressani.baseline.rate: 0.5, scenario.gressani.baseline.shape: 1}

# The number that the report opens with, as TARGET.STATISTIC. With null, msic chooses it.
focus: null  # such as cure_fraction.rmse
better: null  # low or high, for a focus whose direction msic cannot know

# Tables and figures of your own, by name, with the keys of `msic table` and `msic plot`.
# tables:
#   cure: {values: [cure_fraction.bias, cure_fraction.coverage], columns: method, digits: 3, se: true}
# figures:
#   cure_bias: {x: end_of_follow_up, y: cure_fraction.bias, color: method, columns: n}

# Numbers to compare with: a CSV file of printed ones, beside this file, or another run's folder.
published: null
