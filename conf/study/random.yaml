# @package _global_
# Adaptive mSIC against mSIC and logistic/Cox, on 45 random designs that it was not developed on.
defaults:
  - override /scenario: [random]
  - override /method: [msic, msic_default, msic_adaptive, lc]

name: random
report: random
n: null  # each design's own
replicates: 100
sweep:
  scenario:
    random:
      design: [
        1001, 1002, 1003, 1004, 1005, 1006, 1007, 1008, 1009, 1010, 1011, 1012, 1013, 1014, 1015,
        1016, 1017, 1018, 1019, 1020, 1021, 1022, 1023, 1024, 1025, 1026, 1027, 1028, 1029, 1030,
        1031, 1032, 1033, 1034, 1035, 1036, 1037, 1038, 1039, 1040, 1041, 1042, 1043, 1044, 1045
      ]
