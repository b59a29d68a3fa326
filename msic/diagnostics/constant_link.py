"""Is an index model's link flat? Then every direction gamma fits equally well."""

import numpy as np

from ..errors import Doubt
from .fit import Fit

HEADING = "The fitted link is constant"


def check(fit: Fit) -> list[Doubt]:
    if fit.model.incidence.is_direction and np.ptp(fit.incidence.p) < 1e-9:
        return [Doubt("constant_link", f"{HEADING}, so gamma is not identified. Do not interpret it.", HEADING)]
    return []
