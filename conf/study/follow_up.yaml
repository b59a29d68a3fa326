# @package _global_
# How often the RECeUS rule and msic's check of follow-up pass a sample, with and without cure, under several latencies.
defaults:
  - override /scenario: [closed, A, C]
  - override /method: [receus]
  - override /measure: []

name: follow_up
n: 400
focus: warns.mean
tables:
  follow_up: {values: [suits.mean, warns.mean, approves.mean], scale: 100, digits: 0}
sweep:
  scenario.closed.round_times: [null, 1]
cases:
  # No cure: a falling, a constant and a rising hazard, and two heavy tails
  - {scenario.closed.cured: 0, scenario.closed.baseline: {distribution: weibull, rate: 0.1, shape: 0.6}}
  - {scenario.closed.cured: 0, scenario.closed.baseline: {distribution: exponential, rate: 0.03}}
  - {scenario.closed.cured: 0, scenario.closed.baseline: {distribution: weibull, rate: 0.001, shape: 2}}
  - {scenario.closed.cured: 0, scenario.closed.baseline: {distribution: lognormal, mu: 2.5, sigma: 0.7}}
  - {scenario.closed.cured: 0, scenario.closed.baseline: {distribution: loglogistic, scale: 7, shape: 2}}
  # Cure, with too little follow-up
  - {scenario.closed.cured: 0.3, scenario.closed.baseline: {distribution: lognormal, mu: 2.5, sigma: 0.7}}
  - {scenario.closed.cured: 0.3, scenario.closed.baseline: {distribution: loglogistic, scale: 7, shape: 2}}
  # Cure, with enough
  - {scenario.closed.cured: 0.3, scenario.closed.baseline: {distribution: lognormal, mu: 1.5, sigma: 0.8}}
  - {scenario.closed.cured: 0.3, scenario.closed.baseline: {distribution: loglogistic, scale: 3, shape: 2.2}}
  - {scenario.closed.cured: 0.3, scenario.closed.baseline: {distribution: gamma, a: 3, scale: 3.3}}
  - {scenario.closed.cured: 0.3, scenario.closed.baseline: {distribution: gompertz, rate: 0.05, shape: 0.07}}
