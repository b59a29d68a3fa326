"""Whether a sample's times are fitted as exact, with Breslow's rule for the odd tie, or as grouped."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .data import SurvivalData

TIES = ("auto", "breslow")
TIED_PAIRS = 0.01  # Breslow's rule shrinks beta by about the share of the pairs of events that are tied
ALIKE_PAIRS = 0.2  # if a larger share of the pairs of events have equal covariates, equal rows may be chance
PILE = 0.1  # rows censored at the last event time are a pile if they exceed this share of the rows after it


def with_ties(data: SurvivalData, ties: str) -> SurvivalData:
    """The data, marked as grouped if `ties` is "auto" and the times are coarse or pile up at the last event.

    Call it once for a sample. Its resamples inherit the answer, since resampling creates ties among any times.
    """
    return replace(data, grouped=True) if ties == "auto" and (_has_pile(data) or _is_coarse(data)) else data


def _has_pile(data: SurvivalData) -> bool:
    """Whether many rows are censored at the last event time, as at a cut-off. Breslow's rule leaves them uncured."""
    first = data.time.searchsorted(data.last_event_time)
    return data.plateau - first - data.tied_events[first] > 1 + PILE * (data.n - data.plateau)


def _is_coarse(data: SurvivalData) -> bool:
    """Whether more than TIED_PAIRS of the pairs of events share a time.

    A user may pass a resample of exact times, in which rows repeat. So identical rows do not count as ties, unless the
    covariates take so few values that different subjects often have the same ones.
    """
    count = data.tied_events.sum()
    tied, enough = (
        data.tied_events.dot(data.tied_events),
        TIED_PAIRS * count**2,
    )  # `tied` pairs each event with itself too
    if tied - count <= enough:
        return False
    events = np.flatnonzero(data.event)
    rows = np.vstack([column.take(events) for column in (data.time, *data.x.original.T, *data.z.original.T)])
    if len(rows) == 1 or tied - _equal_pairs(rows) > enough:
        return True
    return _equal_pairs(rows[1:, np.lexsort(rows[1:])]) > ALIKE_PAIRS * count**2


def _equal_pairs(rows: Floats) -> float:
    """The number of ordered pairs of equal columns, counting each column with itself. Equal ones must be adjacent."""
    starts = np.flatnonzero((rows[:, 1:] != rows[:, :-1]).any(axis=0)) + 1
    sizes = np.diff(starts, prepend=0.0, append=rows.shape[1])
    return float(sizes.dot(sizes))
