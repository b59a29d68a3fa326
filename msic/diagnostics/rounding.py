"""Do a parametric latency's effects depend on which way the times were rounded?

Events at time 0 show that times were rounded down or to the nearest. The fit takes them as rounded down, and the
likelihood can hardly tell the two apart.
"""

import numpy as np

from ..errors import Doubt
from .fit import Fit

HEADING = "The latency's effects depend on how times were rounded"
MATTERS = 0.04  # a relative change in beta


def check(fit: Fit) -> list[Doubt]:
    axis, effects = fit.model.latency.log_times(), fit.model.latency.effects_by_rounding()
    if axis is None or effects is None:
        return []
    down, nearest = effects
    if not np.linalg.norm(nearest - down) > MATTERS * np.linalg.norm(down):
        return []
    message = (
        f"{HEADING}: some events are at 0, so times are taken as "
        f"rounded down. Give the end of each period instead, by adding {axis.step:g} to every time if that is so, "
        f"or {axis.step / 2:g} if they were rounded to the nearest. The Cox latency needs neither."
    )
    return [Doubt("rounding", message, HEADING)]
