"""method=receus: whether a cure model suits, by the published RECeUS rule and by msic's check, which builds on it."""

import warnings
from typing import Any

import numpy as np

import msic
from msic.inference.follow_up import LEAST_CURE, MOST_UNCURED, FollowUp


def receus(sample: Any, end: float | None = None) -> dict[str, bool]:
    if sample["event"].all():
        return {"suits": False, "passes_check": False}
    with warnings.catch_warnings(action="ignore", category=msic.CureModelWarning):
        fitted = msic.LogisticCureFitter(latency_model="weibull").fit_arrays(sample["time"], sample["event"], None)
    model, cure = fitted.findings().model, fitted.cure_fraction_
    uncured = model.uncured_survival(np.empty((1, 0)), np.array([end or sample["time"].max()])).item()
    suits = cure > LEAST_CURE and uncured < MOST_UNCURED * (cure + (1 - cure) * uncured)
    return {"suits": suits, "passes_check": not FollowUp(model).warnings()}
