# @package _global_
# Beta's bias and coverage with times rounded up to a quarter of the median event time, and to the whole of it.
defaults:
  - override /method: [lc]

name: ties
focus: latency.x1.relative_bias
n: 500
lambda_c: [0.1, 0.3]
replicates: 1000
seed: 3
intervals: model
sweep:
  scenario: {A: {round_times: [0.18, 0.71]}}
  method: {lc: {ties: [auto, breslow]}}

tables:
  ties:
    values: [latency.x1.relative_bias, latency.x1.coverage, latency.x4.relative_bias, latency.x4.coverage]
    rows: [round_times, lambda_c, ties]
    scale: 100
    digits: 1
