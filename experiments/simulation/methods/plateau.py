"""method=km: the height at which the Kaplan-Meier curve ends, as an estimate of the cure fraction."""

from typing import Any

import numpy as np

from .estimates import Estimates, Z


def kaplan_meier_plateau(sample: Any) -> Estimates:
    """With Greenwood's standard error. The interval is on the log-log scale, which keeps it within [0, 1]."""
    time, event = np.asarray(sample["time"]), np.asarray(sample["event"])
    event_times, deaths = np.unique(time[event == 1], return_counts=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), event_times).astype(float)
    plateau = float(np.prod(1 - deaths / at_risk))
    if plateau in (0, 1):
        return {"cure_fraction": {"estimate": plateau, "se": 0.0}}
    se_of_log = np.sqrt(np.sum(deaths / (at_risk * (at_risk - deaths))))
    lower, upper = plateau ** np.exp(np.array([-Z, Z]) * se_of_log / np.log(plateau))
    return {"cure_fraction": {"estimate": plateau, "se": plateau * se_of_log, "lower": lower, "upper": upper}}
