# @package _global_
# Section 6: the three models on real data, by default the Odense melanoma data.
defaults:
  - override /application: melanoma

name: application
