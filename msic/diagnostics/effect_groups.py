"""Does the model describe the column whose effect is asked for?

If a column has few values, the rows with each value have a Kaplan-Meier curve. The model's mean survival over those
same rows should follow that curve, whether or not anything confounds. It does not if the groups' hazards cross.

Survival at a horizon also depends on when the uncured have their event, so that is tested directly.
"""

import numpy as np

from ..arrays import Floats
from ..errors import Doubt
from ..estimation.model import CureModel
from ..inference.other_latencies import latency_score_test
from ..inputs.interventions import Exposure
from .self_check import FEWEST_ROWS, MATTERS, SelfCheck

SHARES = (0.1, 0.25, 0.5, 0.75, 0.9, 0.99)  # the curves are compared at these quantiles of the event times
LIMIT = 3.0  # the gap must exceed this many of Kaplan-Meier's standard errors, which is a cautious limit
GAP = MATTERS / 2  # and this size. Two groups err in opposite directions, so an effect errs by twice as much
LEVEL = 0.02  # the significance level of the test of the latency
LEAST_PER_EVENT = 0.0025  # a smaller chi-squared draws no warning. Two equal arms with a hazard ratio of 1.1 give this
FEWEST_EVENTS, MOST_GROUPS = 5, 30  # values with fewer events, or beyond the commonest, are tested as one group


def effect_doubts(model: CureModel, exposure: Exposure, horizon: float | None) -> list[Doubt]:
    return group_doubts(model, exposure) + ([] if horizon is None else latency_doubts(model, exposure))


def latency_doubts(model: CureModel, exposure: Exposure) -> list[Doubt]:
    """Whether the latency differs by a column that it lacks, or differs by one that it has in a way that it cannot."""
    name, included = exposure.name, "latency" in exposure.parts
    test = latency_score_test(model, _terms(exposure, model.data.event), only_trend=included)
    if not (test.p < LEVEL and test.statistic > LEAST_PER_EVENT * model.data.event.sum()):
        return []
    harm = f"(p = {max(test.p, 1e-300):.1g}). So its effect on survival and on the restricted mean"
    if included:
        message = (
            f"The latency's ratio changes over time: that of {name!r} is not proportional among the uncured {harm} "
            "can be wrong, even in sign. Compare the groups' Kaplan-Meier curves, which may cross."
        )
        return [Doubt.headed_by_message("latency_not_proportional", message)]
    message = (
        f"The latency lacks a column: the time of the event among the uncured differs by {name!r} {harm} is biased. "
        f"Add {name!r} to the latency."
    )
    return [Doubt.headed_by_message("latency_lacks_column", message)]


def _terms(exposure: Exposure, event: Floats) -> Floats:
    """The column as terms to test: a flag for each of a few values, or else its rank and the square of that.

    Ranks keep an outlier or a skewed count from deciding the test.
    """
    _, value, rows = np.unique(exposure.observed, return_inverse=True, return_counts=True)
    if not exposure.groups:
        rank = ((rows.cumsum() - rows / 2) / len(value) - 0.5)[value]
        return np.column_stack((rank, rank**2))
    events = np.bincount(value, event)
    commonest = np.argsort(-events, kind="stable")[:MOST_GROUPS]
    kept = commonest[events[commonest] >= FEWEST_EVENTS]
    if events.sum() - events[kept].sum() < FEWEST_EVENTS:  # too few are left to be the reference
        kept = kept[1:]
    return (value[:, None] == kept).astype(float)


def group_doubts(model: CureModel, exposure: Exposure) -> list[Doubt]:
    if not (groups := exposure.groups):
        return []
    data, group = model.data, np.searchsorted(list(groups.values()), exposure.observed)
    p = model.uncured_probability(data.x.original)
    found = []
    for time in np.unique(np.quantile(data.time[data.event == 1], SHARES, method="lower")):
        both = SelfCheck.at(model, p, group, time)
        fitted, seen, size = both.fitted, both.observed, both.size
        z = 2 * np.sqrt(size) * np.abs(_angle(seen, size) - _angle(fitted, size))
        suspect = (z > LIMIT) & (np.abs(seen - fitted) > GAP) & (size >= FEWEST_ROWS)
        found += [(z[k], k, time, fitted[k], seen[k]) for k in np.flatnonzero(suspect)]
    if not found:
        return []
    _, k, time, fitted, seen = max(found)
    advice = "Its hazards may not be proportional" if len(exposure.parts) > 1 else "It may belong in both parts"
    message = (
        f"The effect of {exposure.name!r} cannot be trusted: in the rows where it is {list(groups)[k]!r}, the model's "
        f"survival at time {time:g} is {fitted:.2f} and Kaplan-Meier's is {seen:.2f}. {advice}, or the incidence may "
        "shrink it. See plot_effect(), or the report's figure."
    )
    return [Doubt.headed_by_message("effect_disagrees_with_kaplan_meier", message)]


def _angle(share: Floats, size: Floats) -> Floats:
    """Anscombe's scale, on which a share's variance is 1 / (4 size), even near 0 and 1."""
    return np.arcsin(np.sqrt((share * size + 3 / 8) / (size + 3 / 4)))
