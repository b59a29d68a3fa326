# @package _global_
# Another paper's study: the coverage of a difference in the uncured's mean times, beside Dobler and Musta's.
defaults:
  - override /scenario: []
  - override /method: []
  - override /measure: []

name: dobler
replicates: 1000
published: dobler.csv
focus: m.coverage

method:
  wald: {_target_: msic.experiments.studies.dobler.methods.mean_difference}

scenario:  # times are capped at their law's 99% quantile, and follow-up ends 2 later
  NP1:
    baseline: &w {distribution: weibull, rate: 1.5, shape: 0.75, cap_at: {quantile: 0.99}}
    censoring: &c {distribution: exponential, rate: 0.3, end_of_follow_up: 6.462}
    groups: {arm1: {share: 1, cured: 0.4}, arm2: {cured: 0.4}}
    estimands: &m {m: {quantity: mean, uncured: true, contrast: {group: [arm2, arm1]}}}
  NP2:
    baseline: *w
    censoring: *c
    groups:
      arm1: {share: '${scenario.NP1.groups.arm1.share}', cured: 0.2, censoring: {rate: 0.25}}
      arm2: {cured: 0.6, censoring: {rate: 0.5}}
    estimands: *m
  NP3:
    baseline: *w
    censoring: *c
    groups: {arm1: {share: '${scenario.NP1.groups.arm1.share}', cured: 0.6}, arm2: {cured: 0.2, censoring: {rate: 0.1}}}
    estimands: *m
  NP4:
    cured: 0.4
    baseline: &g {distribution: gompertz, rate: 0.327, shape: 1, cap_at: {quantile: 0.99}}
    censoring: *c
    groups:
      arm1:
        share: '${scenario.NP1.groups.arm1.share}'
        baseline: {distribution: weibull, rate: 1, shape: 0.75}
        censoring: {rate: 0.2, end_of_follow_up: 9.662}
      arm2: {censoring: {rate: 0.15, end_of_follow_up: 4.714}}
    estimands: *m
  NP5:
    cured: 0.4
    baseline: *g
    censoring: *c
    groups:
      arm1:
        share: '${scenario.NP1.groups.arm1.share}'
        <<: &late {baseline: {rate: 0.1}, censoring: {rate: 0.3, end_of_follow_up: 5.851}}
      arm2: &early {baseline: {rate: 0.5}, censoring: {rate: 0.1, end_of_follow_up: 4.323}}
    estimands: *m
  NP6:
    cured: 0.4
    baseline: *g
    censoring: *c
    groups: {arm1: {share: '${scenario.NP1.groups.arm1.share}', <<: *early}, arm2: *late}
    estimands: *m

cases:  # the arms have 50 + 25, 100 + 100, 200 + 100 and 200 + 200 rows
  - {n: 75, scenario.NP1.groups.arm1.share: 2}
  - {n: 200, scenario.NP1.groups.arm1.share: 1}
  - {n: 300, scenario.NP1.groups.arm1.share: 2}
  - {n: 400, scenario.NP1.groups.arm1.share: 1}

tables:
  table1:
    values: [m.coverage, m.width]
    rows: [scenario, number]
    columns: n
    published: true
    scale: {m.coverage: 100}
    digits: {m.coverage: 1, m.width: 2}
    headings: {m.coverage: Coverage (%), m.width: Length, share: n1 / n2}
