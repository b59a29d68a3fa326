# @package _global_
# Another paper's study: bias and coverage of logistic/Cox, beside Gressani, Faes and Hens's numbers.
defaults:
  - override /scenario: [gressani]
  - override /method: [lc]

name: gressani
n: 300
intervals: model
published: gressani.csv
