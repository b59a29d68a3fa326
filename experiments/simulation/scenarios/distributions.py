"""Distributions by their names in scipy.stats."""

from typing import Any

import numpy as np
from scipy import stats

from msic import checks
from msic.errors import InputError

from ..keys import section

FAMILIES = {
    name: each for name, each in vars(stats).items() if isinstance(each, stats.rv_continuous | stats.rv_discrete)
}
FAMILIES["normal"] = stats.norm


def scipy_law(spec: dict[str, Any], path: str) -> Any:
    """A frozen distribution, from its name and its parameters."""
    options = dict(spec)
    family = FAMILIES[checks.choice(options.pop("distribution"), f"{path}.distribution", FAMILIES)]
    shapes = (family.shapes or "").replace(",", " ").split()
    section(options, path, shapes, ["loc"] if hasattr(family, "pmf") else ["loc", "scale"])
    law = family(**{key: checks.number(value, f"{path}.{key}") for key, value in options.items()})
    with np.errstate(all="ignore"):
        low, high = law.support()
        if not low < high or law.var() == 0:
            raise InputError(f"{path}: {options} is not valid for {family.name}, or leaves nothing random.")
    return law
