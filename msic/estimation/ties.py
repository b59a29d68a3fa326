"""Whether a sample's times are fitted as exact, with Breslow's rule for the odd tie, or as grouped."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .data import SurvivalData
from .kaplan_meier import KaplanMeier, product_limit

TIES = ("auto", "breslow")
TIED_PAIRS = 0.01  # Breslow's rule shrinks beta by about the share of the pairs of events that are tied
ALIKE_PAIRS = 0.2  # of events, with equal covariates: above this, copies of a row may be chance
PILE = 0.1  # of the plateau
LEAST_SHIFT = 0.01  # in the cure fraction, that is worth a warning


def with_ties(data: SurvivalData, ties: str) -> SurvivalData:
    """Decided once for a sample. Its resamples follow it, since resampling makes ties of any times."""
    return replace(data, grouped=True) if ties == "auto" and (_has_pile(data) or _is_coarse(data)) else data


def tie_warnings(data: SurvivalData) -> list[str]:
    if data.grouped:
        return _censoring_doubts(data)
    if not with_ties(data, "auto").grouped:
        return []
    return [
        "Breslow's rule is biased on these times: so many are tied that it shrinks the latency's effects or lowers "
        'the cure fraction. Set ties to "auto", which fits them as intervals.'
    ]


def _censoring_doubts(data: SurvivalData) -> list[str]:
    """The fit takes a censored row to outlive its interval. A life table has it at risk for half, but at a cut-off."""
    curve = KaplanMeier.of(data.time, data.event)
    if curve.plateau == 0:  # the life table ends at 0 too
        return []
    later = data.n - data.time.searchsorted(curve.times, "right")
    censored = np.where(later > 0, curve.at_risk - curve.events - later, 0.0)
    shift = curve.plateau - product_limit(curve.events, curve.at_risk - censored / 2)[-1]
    if shift <= max(curve.plateau_error, LEAST_SHIFT):
        return []
    return [
        "Many rows are censored in periods that have events: the fit takes them as followed to the period's end. If "
        f"they left during it, a life table puts the cure fraction {shift:.2f} lower, which the "
        "interval does not allow for. Use finer times if you have them."
    ]


def _has_pile(data: SurvivalData) -> bool:
    """Whether many rows are censored at the last event time, as at a cut-off. Breslow's rule leaves them uncured."""
    first = data.time.searchsorted(data.last_event_time)
    return data.plateau - first - data.tied_events[first] > 1 + PILE * (data.n - data.plateau)


def _is_coarse(data: SurvivalData) -> bool:
    """A user's own resample has copies of rows. They are no ties, if covariates seldom agree by chance."""
    count = data.tied_events.sum()
    tied, enough = (
        data.tied_events.dot(data.tied_events),
        TIED_PAIRS * count**2,
    )  # ordered pairs, with each event and itself
    if tied - count <= enough:
        return False
    events = np.flatnonzero(data.event)
    rows = np.vstack([column.take(events) for column in (data.time, *data.x.original.T, *data.z.original.T)])
    if len(rows) == 1 or tied - _equal_pairs(rows) > enough:
        return True
    return _equal_pairs(rows[1:, np.lexsort(rows[1:])]) > ALIKE_PAIRS * count**2


def _equal_pairs(rows: Floats) -> float:
    """Among the columns of an array in which equal ones are neighbours."""
    starts = np.flatnonzero((rows[:, 1:] != rows[:, :-1]).any(axis=0)) + 1
    sizes = np.diff(starts, prepend=0.0, append=rows.shape[1])
    return float(sizes.dot(sizes))
