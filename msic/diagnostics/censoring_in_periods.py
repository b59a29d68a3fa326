"""With grouped times, does it matter when in its period a row was censored?

The fit takes a censored row as followed to the end of its period. A life table counts it as at risk for half of the
period. The check compares the cure fractions that those two readings give.
"""

import numpy as np

from ..errors import Doubt
from ..estimation.kaplan_meier import KaplanMeier, product_limit
from .fit import Fit

HEADING = "Many rows are censored in periods that have events"
LEAST_SHIFT = 0.01  # a smaller change in the cure fraction is not worth a warning


def check(fit: Fit) -> list[Doubt]:
    data = fit.model.data
    if not data.grouped:
        return []
    curve = KaplanMeier.of(data.time, data.event)
    if curve.plateau == 0:  # the life table ends at 0 too
        return []
    later = data.n - data.time.searchsorted(curve.times, "right")
    # Rows censored in the very last period were cut off at its end, so they were at risk throughout.
    censored = np.where(later > 0, curve.at_risk - curve.events - later, 0.0)
    shift = curve.plateau - product_limit(curve.events, curve.at_risk - censored / 2)[-1]
    if shift <= max(curve.plateau_error, LEAST_SHIFT):
        return []
    message = (
        f"{HEADING}: the fit takes them as followed to the period's end. If "
        f"they left during it, a life table puts the cure fraction {shift:.2f} lower, which the "
        "interval does not allow for. Use finer times if you have them."
    )
    return [Doubt("censoring_in_periods", message, HEADING)]
