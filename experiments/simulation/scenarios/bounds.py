"""Noticing the bounds of a truncated law that were typed in the variable's units. scipy takes them as standardised."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import stats


class Truncation(NamedTuple):
    whole: Any  # the family that is truncated
    lower: str | None  # the names of the bounds
    upper: str
    unit: str
    negligible: float  # nobody truncates on purpose to cut off less than this share


TRUNCATED = {
    "truncnorm": Truncation(stats.norm, "a", "b", "standard deviations", 1e-9),
    "truncexpon": Truncation(stats.expon, None, "b", "multiples of scale", 1e-4),
    "truncweibull_min": Truncation(stats.weibull_min, "a", "b", "multiples of scale", 1e-4),
    "truncpareto": Truncation(stats.pareto, None, "c", "multiples of scale", 1e-3),
}


def bounds_notice(spec: Mapping[str, Any], path: str) -> str | None:
    """A warning if a valid law's bounds are odd as scipy reads them, but ordinary in the variable's units."""
    if "_target_" in spec or (name := spec.get("distribution")) not in TRUNCATED:
        return None
    family, lower, upper, unit, negligible = TRUNCATED[name]
    whole = family(*([spec[family.shapes]] if family.shapes else []))  # each has at most one shape
    loc, scale = spec.get("loc", 0), spec.get("scale", 1)
    bounds = np.array([spec[lower] if lower else -np.inf, spec[upper]], dtype=float)
    standardised = (bounds - loc) / scale
    # The shares of the whole law that lie between the bounds, under each reading.
    kept, meant = (np.diff(whole.cdf(each)).item() for each in (bounds, standardised))
    cuts_the_bulk = kept <= 0.5 and meant > 0.8
    keeps_a_far_tail = kept < 1e-3 and meant > 0.05
    cuts_nothing = kept > 1 - negligible and 0.05 < meant < 0.999
    if not (cuts_the_bulk or keeps_a_far_tail or cuts_nothing):
        return None
    low, high = loc + scale * np.clip(bounds, *whole.support())
    ends = zip((lower, upper), np.clip(standardised, *whole.support()), strict=True)
    instead = ", ".join(f"{key}: {value:.6g}" for key, value in ends if key)
    return (
        f"{path}: scipy's bounds for {name} are in {unit} from loc, so these give values from {low:g} to {high:g}. "
        f"If you meant them in the variable's units, write {instead}."
    )
