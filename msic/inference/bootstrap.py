"""The nonparametric bootstrap: the refits, and the little that is kept of each."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..arrays import Floats, Ints
from ..errors import InputError
from ..estimation.links import KernelLink
from ..estimation.model import CureModel
from .intervals import band_times
from .repeating import repeat

MAX_SAMPLES = 100_000
MOST_FAILED = 0.2  # beyond this share, the refits that remain are too selected to stand for the rest
RISK_GROUPS = 64
Refit = Callable[[Ints], tuple[CureModel, bool]]  # from rows of the training data to a model, and whether it converged


class Curves(NamedTuple):
    """What a refit predicts, without its rows."""

    link: Callable[[Floats], Floats]  # of the index in the user's units
    survival: Floats  # the mean over the resample, at `band_times`


class Refitted(NamedTuple):
    estimates: Floats
    converged: bool = True
    curves: Curves | None = None


@dataclass(frozen=True)
class Bootstrap:
    """The defaults are what a pickle of release 0.1 means by lacking those fields."""

    estimates: Floats  # a row per successful refit, a column per row of the summary
    level: float
    not_converged: int  # kept in `estimates`
    _failures: Counter[str]
    intervals: str = "percentile"
    curves: Sequence[Curves] = ()

    @property
    def failed(self) -> int:
        return self._failures.total()

    @property
    def usable(self) -> bool:
        return self.failed <= MOST_FAILED * (self.failed + len(self.estimates))

    def problems(self) -> list[str]:
        if not self.failed:
            return []
        outcome = " and are left out of the intervals" if self.usable else ", which is too many to give intervals"
        return [
            f"{self.failed} of {self.failed + len(self.estimates)} bootstrap refits failed{outcome}. "
            f"The commonest cause, in the resample: {self._failures.most_common(1)[0][0]}"
        ]


def resampled(
    refit: Callable[[Ints], Refitted], n: int, n_samples: int, seed: int, jobs: int, level: float, intervals: str
) -> Bootstrap:
    """Any estimator's bootstrap. `refit` takes some of the n row numbers, and raises InputError if it cannot."""
    n_samples = checks.whole(n_samples, "The number of bootstrap samples", 2, MAX_SAMPLES)
    seed = checks.whole(seed, "seed", 0)
    level = checks.number(level, "level", 0.5, 0.9999)

    def resample(number: int) -> Refitted | str:
        try:
            fit = refit(np.random.default_rng([seed, number]).integers(n, size=n))
        except InputError as error:  # a factor level that the resample lacks, most often
            return str(error)
        return fit if np.isfinite(fit.estimates).all() else "An estimate is not finite."

    results = repeat(resample, n_samples, jobs, "Bootstrap", rows=n)
    failures = Counter(result for result in results if isinstance(result, str))
    fits = [result for result in results if not isinstance(result, str)]
    estimates, curves = np.array([fit.estimates for fit in fits]), [fit.curves for fit in fits if fit.curves]
    return Bootstrap(estimates, level, sum(not fit.converged for fit in fits), failures, intervals, curves)


def run_bootstrap(
    refit: Refit, model: CureModel, n_samples: int, seed: int, jobs: int, level: float, intervals: str
) -> Bootstrap:
    """A cure model's bootstrap, which keeps each refit's curves too."""
    times = band_times(model.data)

    def kept(rows: Ints) -> Refitted:
        fitted, converged = refit(rows)
        return Refitted(fitted.coefficients(), converged, Curves(_small_link(fitted), _mean_survival(fitted, times)))

    return resampled(kept, model.data.n, n_samples, seed, jobs, level, intervals)


def _small_link(model: CureModel) -> Callable[[Floats], Floats]:
    link = model.incidence_in_user_units()[1]
    if not isinstance(link, KernelLink):
        return link
    # This link holds every row, so it is tabulated: evenly, and more finely where the rows are dense.
    knots = np.union1d(np.linspace(link.index[0], link.index[-1], 100), link.index[:: 1 + len(link.index) // 100])
    return partial[Any](np.interp, xp=knots, fp=link(knots))


def _mean_survival(model: CureModel, times: Floats) -> Floats:
    """Rows of nearly equal risk are pooled, which spares an exponential for every row and time."""
    data, risk = model.data, model.latency.risk
    p, log_risk = model.link(model.gamma @ data.x.values), np.log(risk)
    group = ((log_risk - log_risk.min()) * (RISK_GROUPS / (np.ptp(log_risk) + 1e-9))).astype(int)
    uncured = np.bincount(group, p)
    pooled = np.bincount(group, p * risk) / np.maximum(uncured, np.finfo(float).tiny)
    survival = np.exp(-np.outer(model.cumulative_hazard(times), pooled))
    survival[times > model.last_event_time] = 0.0
    return 1 - (1 - survival) @ uncured / data.n
