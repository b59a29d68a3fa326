"""Standardised means: what the model predicts on average, had every training row had one value in a column."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..estimation import mixture
from ..estimation.latency.curves import TimeSum, UncuredCurves
from ..inputs.interventions import Intervention

QUANTITIES = ("cure_fraction", "survival", "restricted_mean")


class EffectBounds(NamedTuple):
    """Each has the shape (2, interventions, quantities), with the lower ends first."""

    means: Floats
    differences: Floats  # from the first intervention


def time_sums(curves: UncuredCurves, horizon: float | None) -> list[TimeSum]:
    """The sum over times that gives each of the QUANTITIES. Without a horizon there is only the cure fraction.

    The cure fraction is the survival at infinity.
    """
    if horizon is None:
        return [TimeSum.at(np.inf)]
    return [TimeSum.at(np.inf), TimeSum.at(horizon), curves.area(horizon)]


def population_sums(p: Floats, curves: UncuredCurves, Z: Floats, over: TimeSum) -> Floats:
    """For each row, the sum `over` times of its survival in the whole population, cured and uncured."""
    return mixture.survival(p, curves.sums(Z, over), over.mix.sum())


def standardised_means(
    incidence: Callable[[Floats], Floats],
    curves: UncuredCurves,
    interventions: Sequence[Intervention],
    horizon: float | None,
    counts: Floats | None = None,
) -> Floats:
    """A row per intervention, and a column per quantity. `counts` says how often each training row counts."""
    quantities, means = time_sums(curves, horizon), []
    for X, Z in map(Intervention.matrices, interventions):
        p = incidence(X)
        means.append([np.average(population_sums(p, curves, Z, over), weights=counts) for over in quantities])
    return np.array(means)
