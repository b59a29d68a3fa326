"""Weights that undo the censoring of the cure status."""

import numpy as np

from ..arrays import Floats


def uncensored_curve(time: Floats, event: Floats) -> Floats:
    """The Kaplan-Meier chance of not being censored: 1, and then its value after each row, in order of time."""
    order = np.lexsort((-event, time))  # at a tie, events leave the risk set before anyone is censored
    factors = 1 - (1 - event[order]) / np.arange(len(time), 0, -1)
    return np.concatenate(([1.0], np.cumprod(factors)))


def known_status(time: Floats, event: Floats, horizon: float) -> tuple[Floats, Floats]:
    """Each row's uncured status, and a weight that is 0 where the status is unknown.

    An event is uncured, and a row censored at or after `horizon` is cured. Both have weight
    1 / G(min(time, horizon)), where G(t) is the Kaplan-Meier chance of not being censored before t.
    """
    G = uncensored_curve(time, event)[np.searchsorted(np.sort(time), np.minimum(time, horizon))]
    return event, ((event == 1) | (time >= horizon)) / G
