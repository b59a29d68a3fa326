"""Solving for a wanted share of the rows, on one large sample that no seed changes."""

from collections.abc import Callable
from typing import Any

from scipy.optimize import brentq

from msic import checks
from msic.errors import InputError

ROWS, VALUES = 400_000, 20_000_000  # a solved share then has a standard error under 0.001


def solving_rows(covariates: int) -> int:
    return min(ROWS, VALUES // max(covariates, 1))


def solve(share_at: Callable[[float], float], wanted: Any, reach: float, path: str) -> float:
    """The x between -reach and reach at which the share is the wanted one."""
    low, high = sorted((share_at(-reach), share_at(reach)))
    if not low < checks.number(wanted, path, 0, 1) < high:
        raise InputError(f"{path}: {wanted} is out of this scenario's reach, which is {low:.3f} to {high:.3f}.")
    return brentq(lambda x: share_at(x) - wanted, -reach, reach, xtol=1e-6)
