# @package _global_
# The index models on tied, skewed and mistyped covariates, in 48 random designs that none was developed on.
defaults:
  - override /scenario: [registry]
  - override /method: [msic_default, msic_adaptive, msic, sic, lc]

name: registry
report: registry
n: null  # each design's own
replicates: 50
method:  # as `msic fit` has them
  msic: {standardize: true}
  sic: {standardize: true, empty_window: nearest}
sweep:
  scenario:
    registry:
      design: [
        1049, 1050, 1051, 1052, 1053, 1054, 1055, 1056, 1057, 1058, 1059, 1060, 1061, 1062, 1063, 1064,
        1065, 1066, 1067, 1068, 1069, 1070, 1071, 1072, 1073, 1074, 1075, 1076, 1077, 1078, 1079, 1080,
        1081, 1082, 1083, 1084, 1085, 1086, 1087, 1088, 1089, 1090, 1091, 1092, 1093, 1094, 1095, 1096
      ]
