"""Are there enough distinct event times to show the shape of a parametric latency?"""

from ..errors import Doubt
from .fit import Fit

HEADING = "The times are too coarse to show the latency's shape"
FEWEST_TIMES = 4
LARGEST_SHARE = 0.4  # of the events that may fall in one period, if times are grouped


def check(fit: Fit) -> list[Doubt]:
    if (axis := fit.model.latency.log_times()) is None:
        return []
    data = fit.model.data
    distinct, share = len(data.event_times), data.tied_events.max() / data.tied_events.sum()
    if distinct >= FEWEST_TIMES and not (axis.step and share > LARGEST_SHARE):
        return []
    message = (
        f"{HEADING}: the events fall on {distinct} time(s), and "
        f"{share:.0%} of them on one. The curve depends on how they were rounded; compare the Cox latency."
    )
    return [Doubt("coarse_times", message, HEADING)]
