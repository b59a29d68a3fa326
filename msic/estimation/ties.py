"""Whether a sample's times are fitted as exact, with Breslow's rule for the odd tie, or as grouped."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from .data import SurvivalData

TIES = ("auto", "breslow")
TIED_PAIRS = 0.01  # Breslow's rule shrinks beta by about the share of the pairs of events that are tied
PILE = 0.1  # of the plateau


def with_ties(data: SurvivalData, ties: str) -> SurvivalData:
    """Decided once for a sample. Its resamples follow it, since resampling makes ties of any times."""
    return replace(data, grouped=True) if ties == "auto" and (_has_pile(data) or _is_coarse(data)) else data


def tie_warnings(data: SurvivalData) -> list[str]:
    if data.grouped or not with_ties(data, "auto").grouped:
        return []
    return [
        "Breslow's rule is biased on these times: so many are tied that it shrinks the latency's effects or lowers "
        'the cure fraction. Set ties to "auto", which fits them as intervals.'
    ]


def _has_pile(data: SurvivalData) -> bool:
    """Whether many rows are censored at the last event time, as at a cut-off. Breslow's rule leaves them uncured."""
    first = data.time.searchsorted(data.last_event_time)
    return data.plateau - first - data.deaths[first] > 1 + PILE * (data.n - data.plateau)


def _is_coarse(data: SurvivalData) -> bool:
    if not _often_tied(data.deaths):
        return False
    # A user's own resample has copies of rows. A covariate that differs in all other rows shows that they are copies.
    events = np.flatnonzero(data.event)
    columns = [column.take(events) for column in (data.time, *data.x.original.T, *data.z.original.T)]
    first_copy = np.append(True, np.logical_or.reduce([column[1:] != column[:-1] for column in columns]))
    if first_copy.all():
        return True
    time, *covariates = (column[first_copy] for column in columns)
    if any(len(np.unique(values)) == len(values) for values in covariates):
        return _often_tied(np.unique(time, return_counts=True)[1])
    return True


def _often_tied(counts: Floats | Ints) -> bool:
    """Given the number of events at each time."""
    events = counts.sum()
    return bool(counts.dot(counts) - events > TIED_PAIRS * events**2)
