# @package _global_
# Tables 6 and 7: mSIC and SIC when the link is not monotone.
defaults:
  - override /scenario: [D]
  - override /method: [msic, sic]

name: non_monotone
