"""Checks of a fitted model. Each gives the reasons that it finds not to trust the fit.

To add one, write a file with a function from a `Fit` to its `Doubt`s, and add that function to CHECKS.

`effect_groups`, `extrapolation` and `intervals` are not in the list. They check what is asked of a model after its
fit, so the method that was asked calls them.
"""

from collections.abc import Callable, Iterable

from ..errors import Doubt
from . import (
    breslow_ties,
    censoring_in_periods,
    coarse_times,
    constant_link,
    continuous_covariate,
    convergence,
    custom_parts,
    far_values,
    follow_up,
    maximum,
    overfitting,
    rounding,
    self_check,
    separation,
)
from .fit import Fit

# A fit's warnings come in this order.
CHECKS: list[Callable[[Fit], Iterable[Doubt]]] = [
    follow_up.check,
    overfitting.check,
    custom_parts.check,
    coarse_times.check,
    maximum.check,
    rounding.check,
    self_check.check,
    far_values.check,
    censoring_in_periods.check,
    breslow_ties.check,
    constant_link.check,
    continuous_covariate.check,
    separation.check,
    convergence.check,
]


def diagnose(fit: Fit) -> list[Doubt]:
    return [doubt for check in CHECKS for doubt in check(fit)]
