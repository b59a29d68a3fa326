"""The estimator of study=dobler."""

from typing import Any

import numpy as np

from msic.estimation.kaplan_meier import KaplanMeier


def mean_difference(sample: Any) -> dict[str, dict[str, float]]:
    """The mean time of the uncured in the first arm less that in the second, with the delta method's standard error.

    In each arm it is the area under (S - c) / (1 - c), where S is the Kaplan-Meier curve and c is its last value.
    """
    time, event, group = sample["time"].to_numpy(), sample["event"].to_numpy(), sample["group"].array.codes
    means, variances = [], []
    for arm in (0, 1):
        curve = KaplanMeier.of(time[group == arm], event[group == arm])
        (times, survival), c = curve.steps(), curve.plateau
        areas = np.diff(times[:-1]) * survival[:-2]  # between one event and the next
        mean = (areas.sum() - c * times[-2]) / (1 - c)
        # The hazard at an event time scales S from there on, and c with it. Greenwood's terms are the variances.
        later = areas.sum() - areas.cumsum()
        slopes = (later + c * (mean - times[-2])) / (1 - c)
        means.append(mean)
        variances.append(slopes**2 @ curve.greenwood_terms())
    return {"m": {"estimate": means[0] - means[1], "se": np.sqrt(sum(variances))}}
