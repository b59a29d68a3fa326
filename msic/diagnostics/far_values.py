"""Does a covariate have a value grossly far from the rest, as a typing error or a code such as 999 gives?"""

import numpy as np

from ..errors import Doubt
from ..estimation.data import Covariates
from ..estimation.outliers import usual_range
from .fit import Fit

HEADING = "A value lies far from the rest"


def check(fit: Fit) -> list[Doubt]:
    """A covariate that is in both parts of the model is named once."""
    data = fit.model.data
    return [Doubt("far_value", message, HEADING) for message in (gross_values(data.z) | gross_values(data.x)).values()]


def gross_values(x: Covariates) -> dict[str, str]:
    """For each covariate that has such values, a message that names the farthest."""
    found = {}
    for name, ordered in zip(x.names, np.sort(x.original.T), strict=True):
        (low, high), least, greatest = usual_range(ordered), ordered.item(0), ordered.item(-1)
        if least < low or greatest > high:
            count = np.count_nonzero((ordered < low) | (ordered > high))
            farthest = least if low - least > greatest - high else greatest
            found[name] = (
                f"{HEADING}: {name!r} reaches {farthest:g}, and all but {count} row(s) lie "
                f"between {low:g} and {high:g}. Check for a typing error or a missing value's code, or transform it."
            )
    return found
