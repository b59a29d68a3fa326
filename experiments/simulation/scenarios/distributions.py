"""Distributions by their names in scipy.stats."""

from typing import Any

import numpy as np
from scipy import stats

from msic import checks
from msic.arrays import Floats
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
    section(options, path, *parameter_names(family))
    law = family(**{key: _parameter(family, value, f"{path}.{key}") for key, value in options.items()})
    with np.errstate(all="ignore"):
        plain = unshifted(law)[0] if is_discrete(law) else law
        low, high = plain.support()
        if not low < high or (is_discrete(law) and plain.pmf([low, high]).max() == 1):
            raise InputError(f"{path}: {options} is not valid for {family.name}, or leaves nothing random.")
    return law


def parameter_names(family: Any) -> tuple[list[str], list[str]]:
    """The required ones, and the optional ones."""
    return _shapes(family), ["loc"] if hasattr(family, "pmf") else ["loc", "scale"]


def is_discrete(law: Any) -> bool:
    return hasattr(law.dist, "pmf")


def unshifted(law: Any) -> tuple[Any, float]:
    """A frozen law without its `loc`, and that `loc`."""
    parameters = dict(zip([*_shapes(law.dist), "loc", "scale"], law.args, strict=False)) | law.kwds
    loc = parameters.pop("loc", 0)
    return law.dist(**parameters), loc


def draws(law: Any, rng: np.random.Generator | np.random.RandomState, n: int) -> Floats:
    """Values that follow the cdf of a `scipy_law`. For some shifted or scaled laws, those of `law.rvs` do not."""
    loc, scale = law.kwds.get("loc", 0), law.kwds.get("scale", 1)
    # The commonest laws come straight from numpy. rvs gives the same values, but its checks take longer than they do.
    if law.dist.name == "norm":
        return rng.standard_normal(n) * scale + loc
    if law.dist.name == "uniform":
        return rng.random(n) * scale + loc
    if law.dist.name == "bernoulli":
        return rng.binomial(1, law.kwds["p"], n) + loc
    if is_discrete(law):  # rvs cuts the shifted values to integers
        return law.dist.rvs(**law.kwds | {"loc": 0}, size=n, random_state=rng) + loc
    # For the laws of angles, rvs wraps the shifted and scaled values back onto one turn of the circle.
    if law.dist.name == "wrapcauchy":
        return law.dist.rvs(law.kwds["c"], size=n, random_state=rng) * scale + loc
    if law.dist.name in ("vonmises", "vonmises_line"):
        values = rng.vonmises(0, law.kwds["kappa"], n) * scale + loc
        # Within the first turn, wrapping only rounds the last bit. It is kept so that released samples stay the same.
        return np.where(np.abs(values) < np.pi, (values + np.pi) % (2 * np.pi) - np.pi, values)
    return law.rvs(size=n, random_state=rng)


def quantiles(law: Any, shares: Any) -> Floats:
    """The inverse of the cdf of a `scipy_law`."""
    if law.dist.name == "levy_stable" and law.kwds["alpha"] == 1:  # its scale shifts it too, which ppf leaves out
        scale = law.kwds.get("scale", 1)
        return law.ppf(shares) + 2 / np.pi * law.kwds["beta"] * scale * np.log(scale)
    return law.ppf(shares)


def _shapes(family: Any) -> list[str]:
    return (family.shapes or "").replace(",", " ").split()


def _parameter(family: Any, value: Any, path: str) -> Any:
    if family.name == "poisson_binom" and isinstance(value, list):  # the one law with a list for a parameter
        return [checks.number(each, path) for each in value]
    number = checks.number(value, path)
    return int(number) if hasattr(family, "pmf") and number.is_integer() else number  # numpy draws with no other
