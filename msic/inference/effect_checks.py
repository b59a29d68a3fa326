"""Reasons not to trust an effect.

Where a column has few values, each value's rows have a Kaplan-Meier curve. The model's mean over those same rows, at
their own covariates, should follow it whether or not anything confounds. It fails to where curves cross.
"""

import numpy as np

from ..arrays import Floats
from ..estimation import mixture
from ..estimation.kaplan_meier import survival_by_group
from ..estimation.model import CureModel
from ..inputs.interventions import Exposure
from .self_check import FEWEST_ROWS, MATTERS

SHARES = (0.1, 0.25, 0.5, 0.75, 0.9, 0.99)  # of the events, at whose times the curves are compared
LIMIT = 3.0  # standard errors of Kaplan-Meier's, which are larger than those of its gap from a right model
GAP = MATTERS / 2  # two groups err in opposite directions, so their difference errs by twice this
FEW_STEPS = 10


def group_doubts(model: CureModel, exposure: Exposure) -> list[str]:
    if not (groups := exposure.groups):
        return []
    data, group = model.data, np.searchsorted(list(groups.values()), exposure.observed)
    p, rows = model.uncured_probability(data.x.original), np.bincount(group)
    found = []
    for time in np.unique(np.quantile(data.time[data.event == 1], SHARES, method="lower")):
        fitted = (
            np.bincount(group, mixture.survival(p, model.uncured_survival(data.z.original, np.array([time])))) / rows
        )
        seen, size = survival_by_group(data.time, data.event, group, time)
        z = 2 * np.sqrt(size) * np.abs(_angle(seen, size) - _angle(fitted, size))
        suspect = (z > LIMIT) & (np.abs(seen - fitted) > GAP) & (size >= FEWEST_ROWS)
        found += [(z[k], k, time, fitted[k], seen[k]) for k in np.flatnonzero(suspect)]
    if not found:
        return []
    _, k, time, fitted, seen = max(found)
    advice = "Its hazards may not be proportional" if len(exposure.parts) > 1 else "It may belong in both parts"
    return [
        f"The effect of {exposure.name!r} cannot be trusted: in the rows where it is {list(groups)[k]!r}, the model's "
        f"survival at time {time:g} is {fitted:.2f} and Kaplan-Meier's is {seen:.2f}. {advice}, or the incidence may "
        "shrink it. See plot_effect(), or the report's figure."
    ]


def _angle(share: Floats, size: Floats) -> Floats:
    """Anscombe's scale, on which a share's variance is 1 / (4 size), even near 0 and 1."""
    return np.arcsin(np.sqrt((share * size + 3 / 8) / (size + 3 / 4)))


def horizon_doubts(model: CureModel, horizon: float) -> list[str]:
    data, found = model.data, []
    if horizon > data.time[-1]:
        found.append(f"Follow-up ends at {data.time[-1]:g}, so a result at the horizon {horizon:g} is extrapolated.")
    steps = np.count_nonzero(data.tied_events[data.time <= horizon])
    if data.grouped and np.isfinite(model.latency.zero_after) and steps < FEW_STEPS:
        found.append(
            f"The restricted mean is that of the times as recorded, which take only {steps} value(s) up to the "
            "horizon. A parametric latency_model estimates that of the exact times."
        )
    return found
