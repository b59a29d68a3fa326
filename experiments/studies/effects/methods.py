"""The differences between the two arms of a sample that has the columns `arm` and `x`."""

from typing import Any

import numpy as np

import msic
from msic import checks
from msic.inference.effects import QUANTITIES

from ...simulation.methods.estimates import Estimates


def standardised(sample: Any, fitter: str, horizon: float, resamples: int = 0) -> Estimates:
    """By the `effect` of one of msic's fitters, with a bootstrap if there are `resamples`."""
    model = getattr(msic, checks.choice(fitter, "fitter", msic.__all__))()
    model.fit(sample, "time", "event", "arm + x", "arm + x")
    if resamples:
        model.bootstrap(resamples, jobs=1)
    second = model.effect("arm", [0, 1], horizon).query("value == 1").set_index("quantity")
    numbers = second.filter(like="difference").set_axis(["estimate", "lower", "upper"], axis="columns")
    return {f"{quantity}_difference": row.dropna().to_dict() for quantity, row in numbers.iterrows()}


def unadjusted(sample: Any, horizon: float) -> Estimates:
    """By each arm's Kaplan-Meier curve."""
    from lifelines import KaplanMeierFitter
    from lifelines.utils import restricted_mean_survival_time

    curves = [KaplanMeierFitter().fit(rows["time"], rows["event"]) for _, rows in sample.groupby("arm")]
    first, second = (
        np.array([*each.predict([np.inf, horizon]), restricted_mean_survival_time(each, horizon)]) for each in curves
    )
    return {f"{name}_difference": {"estimate": gap} for name, gap in zip(QUANTITIES, second - first, strict=True)}
