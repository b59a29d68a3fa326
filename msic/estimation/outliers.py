"""Covariate values that lie grossly far from the rest, as a lost decimal point or a code such as 999 does."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .data import SurvivalData

# A value is gross if a gap of GAP times the range of the other values parts it from them. A log-normal marker with
# sigma = 1 has such a gap in about 1% of samples.
GAP = 3
MOST = 0.05  # the largest share of the rows that can be gross, at either end


def usual_range(ordered: Floats) -> tuple[float, float]:
    """The least and the greatest of a covariate's sorted values, once its gross values are left out."""
    low, high, most = ordered.item(0), ordered.item(-1), max(int(MOST * len(ordered)), 1)
    # No gap is gross unless the range is several times that of the middle, which spares most covariates the search.
    if high - low > (1 + GAP) * (ordered.item(-1 - most) - ordered.item(most)):
        return -_greatest_usual(-ordered[::-1], most), _greatest_usual(ordered, most)
    return low, high


def _greatest_usual(ordered: Floats, most: int) -> float:
    """The last value before the first gross gap among the `most` greatest, or the maximum if there is no such gap."""
    tail = ordered[-1 - most :]
    spread = tail[:-1] - ordered[min(most, len(ordered) - 1 - most)]  # the range below each gap, less the lower tail
    gross = np.flatnonzero((spread > 0) & (np.diff(tail) > GAP * spread))  # a rare 0/1 flag has a spread of 0
    return tail.item(gross[0] if len(gross) else -1)


def pulled_in(data: SurvivalData) -> SurvivalData:
    """The data with each gross value of the incidence moved to the nearest usual one."""
    ranges = np.array([usual_range(np.sort(values)) for values in data.x.original.T]).reshape(-1, 2)
    return replace(data, x=replace(data.x, original=np.clip(data.x.original, *ranges.T)))
