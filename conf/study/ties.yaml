# @package _global_
# Beta's bias and coverage with times rounded up to a quarter of the median event time, and to the whole of it.
defaults:
  - override /method: [lc]

name: ties
n: 500
lambda_c: [0.1, 0.3]
replicates: 1000
seed: 3
intervals: model
sweep:
  scenario: {A: {round_times: [0.18, 0.71]}}
  method: {lc: {ties: [auto, breslow]}}
