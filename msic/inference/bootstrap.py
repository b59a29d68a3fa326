"""The nonparametric bootstrap, with percentile intervals."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Floats, Ints
from ..errors import InputError
from ..estimation.model import CureModel

MAX_SAMPLES = 100_000
BATCH = 10
Refit = Callable[[Ints], tuple[CureModel, bool]]  # from rows of the training data to a model, and whether it converged


@dataclass(frozen=True)
class Bootstrap:
    estimates: Floats  # a row per successful refit, a column per row of the summary
    level: float
    not_converged: int  # kept in `estimates`
    _failures: Counter[str]

    @property
    def failed(self) -> int:
        return self._failures.total()

    def problems(self) -> list[str]:
        if not self.failed:
            return []
        return [
            f"{self.failed} of {self.failed + len(self.estimates)} bootstrap refits failed and are left out "
            f"of the intervals. The commonest cause, in the resample: {self._failures.most_common(1)[0][0]}"
        ]


def run_bootstrap(refit: Refit, n: int, n_samples: int, seed: int, jobs: int, level: float) -> Bootstrap:
    from joblib import Parallel, delayed

    n_samples = checks.whole(n_samples, "The number of bootstrap samples", 2, MAX_SAMPLES)
    seed = checks.whole(seed, "seed", 0)
    if checks.whole(jobs, "jobs", -1) == 0:
        raise InputError("jobs must be positive, or -1 for every core.")
    level = checks.number(level, "level", 0.5, 0.9999)

    def resample(number: int) -> tuple[Floats, bool] | str:
        try:
            model, converged = refit(np.random.default_rng([seed, number]).integers(n, size=n))
        except InputError as error:  # a factor level that the resample lacks, most often
            return str(error)
        estimates = model.coefficients()
        return (estimates, converged) if np.isfinite(estimates).all() else "An estimate is not finite."

    # The kernels release the GIL, so threads use every core without starting a process.
    results = Parallel(int(jobs), prefer="threads", batch_size=BATCH)(map(delayed(resample), range(n_samples)))
    failures = Counter(result for result in results if isinstance(result, str))
    fits = [result for result in results if not isinstance(result, str)]
    if len(fits) < 2:
        raise InputError(f"The bootstrap refits failed. In the resamples: {failures.most_common(1)[0][0]}")
    return Bootstrap(np.array([fit[0] for fit in fits]), level, sum(not fit[1] for fit in fits), failures)
