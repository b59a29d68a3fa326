"""Does an index model of several covariates have a continuous one? Without it, gamma is not identified."""

import numpy as np

from ..arrays import Floats
from ..errors import Doubt
from .fit import Fit

FEW_VALUES = 10  # a covariate with at most this many distinct values is not continuous


def check(fit: Fit) -> list[Doubt]:
    x = fit.model.data.x
    if not fit.model.incidence.is_direction or len(x.names) < 2 or any(map(_is_continuous, x.values)):
        return []
    message = (
        f"No continuous covariate among {', '.join(x.names)}: an index model needs one to identify "
        "gamma. Use the logistic/Cox model."
    )
    return [Doubt.headed_by_message("no_continuous_covariate", message)]


def _is_continuous(values: Floats) -> bool:
    """The first few rows usually settle it, which saves sorting them all."""
    return len(set(values[: 2 * FEW_VALUES].tolist())) > FEW_VALUES or len(np.unique(values)) > FEW_VALUES
