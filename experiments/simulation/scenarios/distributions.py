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
    law = family(**{key: _parameter(family, value, f"{path}.{key}") for key, value in options.items()})
    with np.errstate(all="ignore"):
        low, high = law.support()
        if not low < high or (is_discrete(law) and law.pmf([low, high]).max() == 1):
            raise InputError(f"{path}: {options} is not valid for {family.name}, or leaves nothing random.")
    return law


def is_discrete(law: Any) -> bool:
    return hasattr(law.dist, "pmf")


def _parameter(family: Any, value: Any, path: str) -> Any:
    if family.name == "poisson_binom" and isinstance(value, list):  # the one law with a list for a parameter
        return [checks.number(each, path) for each in value]
    number = checks.number(value, path)
    return int(number) if hasattr(family, "pmf") and number.is_integer() else number  # numpy draws with no other
