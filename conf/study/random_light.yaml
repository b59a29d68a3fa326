# @package _global_
# study=random where shrinkage has little to gain: 2 to 10 light-tailed covariates that all matter.
defaults:
  - override /scenario: [random]
  - override /method: [msic, msic_default, msic_adaptive, lc]

name: random_light
report: random
n: null  # each design's own
replicates: 100
scenario:
  random: {light_tailed: true}
sweep:
  scenario:
    random:
      design: [
        2001, 2002, 2003, 2004, 2005, 2006, 2007, 2008, 2009, 2010, 2011, 2012, 2013, 2014, 2015, 2016,
        2017, 2018, 2019, 2020, 2021, 2022, 2023, 2024, 2025, 2026, 2027, 2028, 2029, 2030, 2031, 2032,
        2033, 2034, 2035, 2036
      ]
