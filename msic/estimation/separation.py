"""Finding the covariates whose effects the data do not bound."""

import numpy as np

from ..arrays import Floats
from ..kernels.linalg import extent
from .data import Covariates

LARGE_EFFECT = 6.0  # on the log scale, across a covariate's range
INFLATION = 1000


def has_large_effect(covariates: Covariates, coefficients: Floats) -> bool:
    """Whether any covariate's effect is large enough to suspect separation. It is a cheap first test."""
    ranges = (high - low for low, high in map(extent, covariates.values))
    return any(abs(c) * each > LARGE_EFFECT for c, each in zip(coefficients.tolist(), ranges, strict=True))


def without_information(covariates: Covariates, information: Floats, size: float) -> list[str]:
    """The covariates whose coefficient has over INFLATION times the variance that it would have without any effects.

    Without effects, the information would be `size` times the covariance of the covariates.
    """
    reference = np.atleast_2d(np.cov(covariates.values, ddof=0)) * size
    spread = np.sqrt(reference.diagonal())
    units = np.outer(spread, spread)
    variance = np.linalg.inv((information + 1e-9 * reference) / units).diagonal()
    inflation = variance / np.linalg.inv(reference / units).diagonal()
    return [name for name, factor in zip(covariates.names, inflation, strict=True) if factor > INFLATION]
