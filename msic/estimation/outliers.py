"""Covariate values that lie grossly far from the rest, as a lost decimal point or a code such as 999 does."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .data import Covariates, SurvivalData

GAP = 3  # times the range of the rest. A log-normal marker with sigma = 1 leaves such a gap in about 1% of samples
MOST = 0.05  # of the rows, at either end


def usual_ranges(x: Covariates) -> Floats:
    """The least and the greatest value of each covariate that no gross gap parts from the middle: shape (2, d)."""
    ordered = np.sort(x.original.T, axis=1)
    ranges, most = ordered[:, [0, -1]].T, max(int(MOST * ordered.shape[1]), 1)
    # No gap is gross unless the range is several times that of the middle, which spares most covariates the search.
    for k in np.flatnonzero(ranges[1] - ranges[0] > (1 + GAP) * (ordered[:, -1 - most] - ordered[:, most])):
        ranges[:, k] = -_greatest_usual(-ordered[k, ::-1], most), _greatest_usual(ordered[k], most)
    return ranges


def _greatest_usual(ordered: Floats, most: int) -> float:
    tail = ordered[-1 - most :]
    spread = tail[:-1] - ordered[min(most, len(ordered) - 1 - most)]  # of the rest, without its other tail
    gross = np.flatnonzero((spread > 0) & (np.diff(tail) > GAP * spread))  # a rare flag's rest has no spread
    return tail.item(gross[0] if len(gross) else -1)


def pulled_in(data: SurvivalData) -> SurvivalData:
    """The data with each gross value of the incidence moved to the nearest usual one."""
    return replace(data, x=replace(data.x, original=np.clip(data.x.original, *usual_ranges(data.x))))
