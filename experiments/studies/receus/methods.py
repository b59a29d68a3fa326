"""method=receus: whether a cure model suits, by the published RECeUS rule and by msic's check, which builds on it."""

import warnings
from typing import Any

import numpy as np

import msic


def receus(sample: Any, end: float | None = None) -> dict[str, bool]:
    """`suits` is the rule. msic's check `warns`, `approves`, or else says that the latency model matters."""
    if sample["event"].all():
        return {"suits": False, "warns": True, "approves": False}
    with warnings.catch_warnings(action="ignore", category=msic.CureModelWarning):
        check = msic.LogisticCureFitter().fit_arrays(sample["time"], sample["event"], None).findings().follow_up
    published = check.mixture("weibull", end or np.max(sample["time"]))
    return {"suits": published.shows_cure(), "warns": check.verdict.warns, "approves": check.verdict.tone == "good"}
