"""The nonparametric bootstrap: the refits, and the little that is kept of each."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import checks
from ..arrays import Floats, Ints
from ..errors import InputError
from ..estimation.latency.curves import UncuredCurves
from ..estimation.model import CureModel
from .intervals import band_times
from .repeating import repeat

MAX_SAMPLES = 100_000
MOST_FAILED = 0.2  # if a larger share of the refits fail, the others are too biased a selection to use
Refit = Callable[[Ints], tuple[CureModel, bool]]  # from rows of the training data to a model, and whether it converged


class Curves(NamedTuple):
    """What is kept of a refit in order to predict from it. It does not hold the resampled rows."""

    incidence: Callable[[Floats], Floats]  # from rows X to p
    survival: Floats  # the mean over the resample, at `band_times`
    latency: UncuredCurves | None = None  # a pickle of release 0.2 has none
    stream: tuple[int, int] = (0, 0)  # `drawn_rows` gives the resample again from this


class Refitted(NamedTuple):
    estimates: Floats
    converged: bool = True
    curves: Curves | None = None


@dataclass(frozen=True)
class Bootstrap:
    """The results of all refits. A pickle of release 0.1 lacks the last fields, and gets their defaults."""

    estimates: Floats  # a row per successful refit, a column per row of the summary
    level: float
    not_converged: int  # these refits are still in `estimates`
    _failures: Counter[str]
    intervals: str = "percentile"
    curves: Sequence[Curves] = ()
    sharper: Sequence[Callable[[Floats], Floats]] = ()  # p(X) from fits that smooth less, to show the model's bias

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


def drawn_rows(stream: tuple[int, int], n: int) -> Ints:
    """The row numbers of one resample. `stream` is the bootstrap's seed and the resample's number."""
    return np.random.default_rng(stream).integers(n, size=n)


def resampled(
    refit: Callable[[Ints], Refitted], n: int, n_samples: int, seed: int, jobs: int, level: float, intervals: str
) -> Bootstrap:
    """Any estimator's bootstrap. `refit` takes some of the n row numbers, and raises InputError if it cannot."""
    n_samples = checks.whole(n_samples, "The number of bootstrap samples", 2, MAX_SAMPLES)
    seed = checks.whole(seed, "seed", 0)
    level = checks.number(level, "level", 0.5, 0.9999)

    def resample(number: int) -> Refitted | str:
        try:
            fit = refit(drawn_rows((seed, number), n))
        except InputError as error:  # a factor level that the resample lacks, most often
            return str(error)
        fit = fit._replace(curves=fit.curves and fit.curves._replace(stream=(seed, number)))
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
        curves = Curves(fitted.incidence.compact(), fitted.mean_survival(times), fitted.latency.curves(compact=True))
        return Refitted(fitted.coefficients(), converged, curves)

    return resampled(kept, model.data.n, n_samples, seed, jobs, level, intervals)
