"""What a method says of estimands and tests: by name, an estimate with its error or interval, or a p-value."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np

from msic.errors import suggest
from msic.fitters.base import CureFitter

FIELDS = ("estimate", "se", "lower", "upper", "p")
COLUMN_NAME = re.compile(r"[^\W\d][\w.-]{0,59}")
Z = NormalDist().inv_cdf(0.975)
Estimates = dict[str, dict[str, float]]  # by estimand and field


def estimates_of(fitted: Any, with_intervals: bool = True) -> Estimates:
    """A fit's checked `estimates_`. Without `with_intervals`, a packaged fitter is spared the work of its own."""
    if not with_intervals and isinstance(fitted, CureFitter) and _as_packaged(fitted):
        return {"cure_fraction": {"estimate": fitted.cure_fraction_}}
    values = getattr(fitted, "estimates_", None)
    return {} if values is None else checked_estimates(values)


def _as_packaged(fitted: CureFitter) -> bool:
    return "estimates_" not in vars(fitted) and type(fitted).estimates_ is CureFitter.estimates_


def checked_estimates(values: Any) -> Estimates:
    """None and NaN stand for no value, and an infinity is a value. An se without an interval gives Wald's."""
    if not isinstance(values, Mapping):
        raise TypeError(
            f"The estimates must be a dict by name, such as {{'median': 3.2}}, not {type(values).__name__}."
        )
    found = {}
    for name, value in values.items():
        if not isinstance(name, str) or not COLUMN_NAME.fullmatch(name):
            raise ValueError(f"{name!r} cannot be an estimand's name. Use a letter, then letters, digits or _.")
        fields = value if isinstance(value, Mapping) else {"estimate": value}
        numbers = {key: _number(each, name, key) for key, each in fields.items() if each is not None}
        found[name] = _consistent(name, {key: each for key, each in numbers.items() if not math.isnan(each)})
    return {name: fields for name, fields in found.items() if fields}


def _number(value: Any, name: str, key: str) -> float:
    if key not in FIELDS:
        raise ValueError(f"{name!r} has the unknown key {key!r}. {suggest(key, FIELDS)}")
    number = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    if not isinstance(number, Real):
        raise ValueError(f"The {key} of {name!r} must be one number, not {value!r}.")
    return float(number)


def _consistent(name: str, fields: dict[str, float]) -> dict[str, float]:
    if not 0 <= fields.get("p", 0) <= 1:
        raise ValueError(f"The p of {name!r} must be between 0 and 1, not {fields['p']}.")
    if fields.get("se", 0) < 0 or fields.get("lower", -math.inf) > fields.get("upper", math.inf):
        raise ValueError(f"{name!r} has a negative se, or a lower end above its upper end.")
    if {"estimate", "se"} <= fields.keys() and not {"lower", "upper"} & fields.keys():
        centre = fields["estimate"] if math.isfinite(fields["se"]) else 0.0  # an infinite se gives the whole line
        return fields | {"lower": centre - Z * fields["se"], "upper": centre + Z * fields["se"]}
    return fields
