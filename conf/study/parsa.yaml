# @package _global_
# Another paper's study: the cure fraction of logistic/Cox under short follow-up, beside Parsa and Van Keilegom's.
defaults:
  - override /scenario: [parsa]
  - override /method: [lc]
  - override /measure: []

name: parsa
n: 300
focus: cure_fraction.bias
tables:
  parsa: {values: [cure_fraction.bias, cure_fraction.sd, cure_fraction.mse], published: true, digits: 3}
published: parsa.csv
cases:  # their setting I has proportional hazards, and setting II does not
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 1, censoring.high: 0.8}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 1, censoring.high: 1}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 1, censoring.high: 1.8}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 2, censoring.high: 1.6}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 2, censoring.high: 2}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 2, censoring.high: 3.6}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 4, censoring.high: 3.2}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 4, censoring.high: 4}}
  - scenario: {parsa: {latency_model: ph, beta: -2, baseline.truncate_at: 4, censoring.high: 7.2}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 1, censoring.high: 1}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 1, censoring.high: 2.7}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 1, censoring.high: 7.4}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 2, censoring.high: 2}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 2, censoring.high: 5.4}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 2, censoring.high: 14.8}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 4, censoring.high: 4}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 4, censoring.high: 10.8}}
  - scenario: {parsa: {latency_model: aft, beta: 2, baseline.truncate_at: 4, censoring.high: 29.6}}
