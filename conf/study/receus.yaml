# @package _global_
# Another paper's study: how often the RECeUS rule says that a cure model suits, beside Selukar and Othus's rates.
defaults:
  - override /scenario: [receus]
  - override /method: [receus]
  - override /measure: []

name: receus
n: [100, 500]
published: receus.csv
tables:
  receus: {values: suits.mean, rows: [cured, n], columns: high, published: true, digits: 3}
sweep:
  scenario.receus.cured: [0, 0.3, 0.6]
cases:
  - {scenario: {receus: {censoring.high: 1.25, censoring.low: 0.625}}, method.receus.end: 1.25}
  - {scenario: {receus: {censoring.high: 1.5, censoring.low: 0.875}}, method.receus.end: 1.5}
  - {scenario: {receus: {censoring.high: 1.75, censoring.low: 1.125}}, method.receus.end: 1.75}
  - {scenario: {receus: {censoring.high: 2.25, censoring.low: 1.625}}, method.receus.end: 2.25}
  - {scenario: {receus: {censoring.high: 2.75, censoring.low: 2.125}}, method.receus.end: 2.75}
