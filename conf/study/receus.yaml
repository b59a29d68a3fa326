# @package _global_
# Another paper's study: how often the RECeUS rule says that a cure model suits, beside Selukar and Othus's rates.
defaults:
  - override /scenario: [receus]
  - override /method: [receus]
  - override /measure: []

name: receus
n: [100, 500]
published: receus.csv
sweep:
  scenario.receus.cured: [0, 0.3, 0.6]
cases:
  - {scenario: {receus: {censoring.low: 0.625, censoring.high: 1.25}}, method.receus.end: 1.25}
  - {scenario: {receus: {censoring.low: 0.875, censoring.high: 1.5}}, method.receus.end: 1.5}
  - {scenario: {receus: {censoring.low: 1.125, censoring.high: 1.75}}, method.receus.end: 1.75}
  - {scenario: {receus: {censoring.low: 1.625, censoring.high: 2.25}}, method.receus.end: 2.25}
  - {scenario: {receus: {censoring.low: 2.125, censoring.high: 2.75}}, method.receus.end: 2.75}
