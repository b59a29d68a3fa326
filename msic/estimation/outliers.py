"""Covariate values that lie grossly far from the rest, as a lost decimal point or a code such as 999 does."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .data import Covariates, SurvivalData

# A value is gross if a gap of GAP times the range of the other values parts it from them. A log-normal marker with
# sigma = 1 has such a gap in about 1% of samples.
GAP = 3
MOST = 0.05  # the largest share of the rows that can be gross, at either end


def usual_ranges(x: Covariates) -> Floats:
    """Each covariate's least and greatest value once its gross values are left out, in an array of shape (2, d)."""
    ordered = np.sort(x.original.T, axis=1)
    ranges, most = ordered[:, [0, -1]].T, max(int(MOST * ordered.shape[1]), 1)
    # No gap is gross unless the range is several times that of the middle, which spares most covariates the search.
    for k in np.flatnonzero(ranges[1] - ranges[0] > (1 + GAP) * (ordered[:, -1 - most] - ordered[:, most])):
        ranges[:, k] = -_greatest_usual(-ordered[k, ::-1], most), _greatest_usual(ordered[k], most)
    return ranges


def _greatest_usual(ordered: Floats, most: int) -> float:
    """The last value before the first gross gap among the `most` greatest, or the maximum if there is no such gap."""
    tail = ordered[-1 - most :]
    spread = tail[:-1] - ordered[min(most, len(ordered) - 1 - most)]  # the range below each gap, less the lower tail
    gross = np.flatnonzero((spread > 0) & (np.diff(tail) > GAP * spread))  # a rare 0/1 flag has a spread of 0
    return tail.item(gross[0] if len(gross) else -1)


def pulled_in(data: SurvivalData) -> SurvivalData:
    """The data with each gross value of the incidence moved to the nearest usual one."""
    return replace(data, x=replace(data.x, original=np.clip(data.x.original, *usual_ranges(data.x))))
