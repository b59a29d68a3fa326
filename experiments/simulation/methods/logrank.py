"""method=logrank: the test that the levels of a column have the same survival."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from msic.arrays import Floats, Ints
from msic.errors import InputError

from .building import FunctionMethod
from .estimates import Estimates


class LogRank(FunctionMethod):
    def __init__(self, by: str = "group") -> None:
        if not isinstance(by, str):
            raise InputError(f"by must be the name of one column, not {by!r}.")
        super().__init__(logrank, {"by": by})
        self.reads = (by,)


def logrank(sample: Any, by: str = "group") -> Estimates:
    """The p-value of the test. It is 1 if no event happens while two levels are at risk."""
    column = sample[by]
    level = column.codes if hasattr(column, "codes") else np.unique(column, return_inverse=True)[1]
    if np.count_nonzero(np.bincount(level)) < 2:
        raise InputError(f"The log-rank test needs two levels of {by!r}, and this sample has fewer.")
    excess, covariance = _excess_events(np.asarray(sample["time"]), np.asarray(sample["event"]), level)
    if len(excess) == 1:
        variances = covariance[0]
    else:  # along its eigenvectors the excesses are independent
        variances, axes = np.linalg.eigh(covariance)
        excess = excess @ axes
    # A level that is never at risk at an event has no variance, and adds no degree of freedom.
    terms = [
        each**2 / variance
        for each, variance in zip(excess.tolist(), variances.tolist(), strict=True)
        if variance > 1e-9
    ]
    return {"logrank": {"p": float(chdtrc(len(terms), sum(terms))) if terms else 1.0}}


def _excess_events(time: Floats, event: Floats, level: Ints) -> tuple[Floats, Floats]:
    """The observed less the expected events of each level but the first, and their covariance."""
    order = time.argsort()
    time, events = time[order], event[order].nonzero()[0]
    member = level[order] == np.arange(1, int(level.max()) + 1)[:, None]  # (levels, rows)
    # The following have an entry for each event. Those at risk of it are the last `at_risk` rows.
    at_risk = len(time) - time.searchsorted(time[events])
    tied = np.bincount(at_risk)[at_risk]
    share = member[:, ::-1].cumsum(axis=1).take(at_risk - 1, axis=1) / at_risk
    weighted = share * ((at_risk - tied) / np.maximum(at_risk - 1, 1))  # ties lower the hypergeometric variance
    return (member.take(events, axis=1) - share).sum(axis=1), np.diag(weighted.sum(axis=1)) - weighted @ share.T
