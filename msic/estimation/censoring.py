"""Weights that undo the censoring of the cure status."""

import numpy as np

from ..arrays import Floats
from .kaplan_meier import uncensored_curve


def known_status(time: Floats, event: Floats, horizon: float) -> tuple[Floats, Floats]:
    """Each row's uncured status, and a weight that is 0 where the status is unknown.

    An event is uncured, and a row censored at or after `horizon` is cured. Both have weight
    1 / G(min(time, horizon)), where G(t) is the Kaplan-Meier chance of not being censored before t.
    """
    G = uncensored_curve(time, event)[np.searchsorted(np.sort(time), np.minimum(time, horizon))]
    return event, ((event == 1) | (time >= horizon)) / G
