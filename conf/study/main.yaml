# @package _global_
# Tables 1, 2, 4 and 5: mSIC and SIC under three monotone links.
defaults:
  - override /scenario: [A, B, C]
  - override /method: [msic, sic]

name: main
