# @package _global_
# The bias and coverage of `effect`, in a randomised trial and with a confounder, beside Kaplan-Meier by arm.
defaults:
  - override /scenario: []
  - override /method: []
  - override /measure: []

name: effects
focus: cure_fraction_difference.bias
n: 500
replicates: 300
intervals: model
sweep:
  scenario: {two_arms: {confounding: [0, 1]}}

scenario:
  two_arms: {_target_: msic.experiments.studies.effects.scenario.TwoArms, confounding: 0, horizon: 3}

method:
  km:
    _target_: msic.experiments.studies.effects.methods.unadjusted
    horizon: ${scenario.two_arms.horizon}
  lc:
    _target_: msic.experiments.studies.effects.methods.standardised
    horizon: ${scenario.two_arms.horizon}
    fitter: LogisticCureFitter
  msic_default:
    _target_: msic.experiments.studies.effects.methods.standardised
    horizon: ${scenario.two_arms.horizon}
    fitter: MonotoneIndexCureFitter
    resamples: 100

tables:
  effects:
    values:
      - cure_fraction_difference.bias
      - cure_fraction_difference.coverage
      - survival_difference.bias
      - survival_difference.coverage
      - restricted_mean_difference.bias
      - restricted_mean_difference.coverage
    digits: 3
    headings: {cure_fraction_difference: Cure, survival_difference: Survival, restricted_mean_difference: Restricted mean}
