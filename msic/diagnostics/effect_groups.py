"""Does the model agree with Kaplan-Meier at each value of the column whose effect is asked for?

If a column has few values, the rows with each value have a Kaplan-Meier curve. The model's mean survival over those
same rows should follow that curve, whether or not anything confounds. It does not if the groups' hazards cross.
"""

import numpy as np

from ..arrays import Floats
from ..errors import Doubt
from ..estimation import mixture
from ..estimation.kaplan_meier import survival_by_group
from ..estimation.model import CureModel
from ..inputs.interventions import Exposure
from .self_check import FEWEST_ROWS, MATTERS

SHARES = (0.1, 0.25, 0.5, 0.75, 0.9, 0.99)  # the curves are compared at these quantiles of the event times
LIMIT = 3.0  # the gap must exceed this many of Kaplan-Meier's standard errors, which is a cautious limit
GAP = MATTERS / 2  # and this size. Two groups err in opposite directions, so an effect errs by twice as much


def group_doubts(model: CureModel, exposure: Exposure) -> list[Doubt]:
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
    message = (
        f"The effect of {exposure.name!r} cannot be trusted: in the rows where it is {list(groups)[k]!r}, the model's "
        f"survival at time {time:g} is {fitted:.2f} and Kaplan-Meier's is {seen:.2f}. {advice}, or the incidence may "
        "shrink it. See plot_effect(), or the report's figure."
    )
    return [Doubt.headed_by_message("effect_disagrees_with_kaplan_meier", message)]


def _angle(share: Floats, size: Floats) -> Floats:
    """Anscombe's scale, on which a share's variance is 1 / (4 size), even near 0 and 1."""
    return np.arcsin(np.sqrt((share * size + 3 / 8) / (size + 3 / 4)))
