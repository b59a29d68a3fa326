# @package _global_
# Figure 5: mSIC at nine bandwidths, with SIC for reference.
defaults:
  - override /scenario: [A]
  - override /method: [msic, sic]

name: bandwidth
report: bandwidth
sweep:
  method:
    msic:
      bandwidth_scale: [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0]
