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
        1001, 1002, 1003, 1004, 1005, 1006, 1007, 1008, 1009, 1010, 1011, 1012, 1013, 1014, 1015, 1016,
        1017, 1018, 1019, 1020, 1021, 1022, 1023, 1024, 1025, 1026, 1027, 1028, 1029, 1030, 1031, 1032,
        1033, 1034, 1035, 1036, 1037, 1038, 1039, 1040, 1041, 1042, 1043, 1044, 1045, 1046, 1047, 1048
      ]
