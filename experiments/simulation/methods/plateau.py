"""method=km: the height at which the Kaplan-Meier curve ends, as an estimate of the cure fraction."""

from typing import Any

import numpy as np

from msic.estimation.kaplan_meier import KaplanMeier

from .estimates import Estimates, Z


def kaplan_meier_plateau(sample: Any) -> Estimates:
    """With Greenwood's standard error. The interval is on the log-log scale, which keeps it within [0, 1]."""
    curve = KaplanMeier.of(np.asarray(sample["time"]), np.asarray(sample["event"]))
    found = {"estimate": curve.plateau, "se": curve.plateau_error}
    if 0 < curve.plateau < 1:
        found["lower"], found["upper"] = curve.plateau_interval(Z)
    return {"cure_fraction": found}
