"""Measures of what msic's own fitters infer: their intervals, and the test of the link."""

import math
from typing import Any

import numpy as np

from msic.inference.bootstrap_intervals import percentiles

from ..replicates.trial import Trial


def coverage(fitted: Any, trial: Trial, rows: int = 100) -> dict[str, float]:
    """Return how often the fit's intervals cover the truth, or {} if there are no intervals or no true probabilities.

    That is the coverage and mean width for the cure probabilities of the first `rows` test rows, and whether the cure
    fraction is covered. For a bootstrapped index model, it adds the width of each coefficient's plain percentile
    interval, and whether that interval covers the true gamma's largest coordinate.
    """
    intervals, test = fitted.findings().curve_intervals if hasattr(fitted, "findings") else None, trial.draw.test
    if intervals is None or "cure_probability" not in test:
        return {}
    truth, X = test["cure_probability"], trial.terms["incidence"].matrix(test)
    lower, upper = intervals.cure_probability(X[:rows])
    least, most = intervals.cure_fraction()
    found = {
        "cure_covered": np.mean((lower <= truth[:rows]) & (truth[:rows] <= upper)),
        "cure_width": np.mean(upper - lower),
        "cure_fraction_covered": least <= truth.mean() <= most,
    }
    if fitted.bootstrap_ and fitted.findings().model.incidence.is_direction:
        names = trial.coefficients(fitted).by_column()
        lower, upper = percentiles(fitted.bootstrap_.estimates)
        found |= {f"percentile_width_{name}": width for name, width in zip(names, upper - lower, strict=True)}
        gamma = np.array([trial.known.incidence.get(term, np.nan) for term in trial.terms["incidence"].names])
        if (norm := np.linalg.norm(gamma)) > 0:
            k = np.abs(gamma).argmax()
            found["percentile_covered_largest"] = lower[k] <= gamma[k] / norm <= upper[k]
    return found


def link_test(fitted: Any, trial: Trial, resamples: int = 39) -> dict[str, float]:
    """Return the link test's p-value and whether it rejects at 5%, or {} if the fit has no such test or no p-value.

    The test's size is the same for any `resamples` that is one less than a multiple of 20, but its power is not.
    """
    if not hasattr(fitted, "link_test"):
        return {}
    p = fitted.link_test(resamples, int(trial.draw.rng("link test").integers(2**31)), jobs=1)
    return {} if math.isnan(p) else {"link_p": p, "link_rejected": p <= 0.05}
