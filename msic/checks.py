"""Checks of single options. Each returns the value, or raises an error that names it."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from .errors import InputError, suggest


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    if float(value) < low:
        raise InputError(f"{name} must be at least {low:,}, not {value!r}.")
    if float(value) > high:
        raise InputError(f"{name} = {value!r} is past the limit of {high:,}.")
    return float(value)


def positive(value: Any, name: str) -> float:
    if number(value, name) <= 0:
        raise InputError(f"{name} must be positive, not {value!r}.")
    return float(value)


def whole(value: Any, name: str, low: float, high: float = math.inf) -> int:
    number(value, name, low, high)
    if not isinstance(value, (int, Integral)) and value != int(value):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def flag(value: Any, name: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def choice(value: Any, name: str, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name}: unknown name {value!r}. {suggest(value, known)}")
    return value


def interval(value: Any, name: str, low: float, high: float = math.inf) -> tuple[float, float]:
    if isinstance(value, str) or not isinstance(value, Collection) or len(value) != 2:
        raise InputError(f"{name} must be a pair (lower, upper), not {value!r}.")
    lower, upper = (number(end, name, low, high) for end in value)
    if lower > upper:
        raise InputError(f"{name} must have its lower end first, not {value!r}.")
    return lower, upper
