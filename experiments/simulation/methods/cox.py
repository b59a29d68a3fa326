"""method=cox: Cox's model with no cure.

Ties get Efron's rule, as in R and lifelines. The kernel of msic's Cox latency has Breslow's, which shrinks the effects
on coarse times, so the partial likelihood is written here.
"""

from typing import Self

import numpy as np

from msic.arrays import Floats
from msic.errors import Doubt, InputError
from msic.estimation.data import SurvivalData, arrange
from msic.estimation.separation import has_large_effect, without_information

from .matching import numbered

MAX_STEPS = 100
TOLERANCE = 1e-12  # of the squared length of a Newton step, in standard errors


class Cox:
    """`beta_` holds the log hazard ratios in the whole population, and `summary` their standard errors."""

    def fit_arrays(self, time: Floats, event: Floats, X: Floats, Z: Floats) -> Self:
        if not Z.shape[1]:
            raise InputError("Cox's model needs at least one term in the latency. Name some in _given_.latency.")
        if not event.any():
            raise InputError("The sample has no events, so there is nothing to model.")
        data = arrange(time, event, Z[:, :0], Z, [], numbered("z", Z.shape[1]), standardize=True)
        beta, information, self.converged_ = _maximise(data)
        if has_large_effect(data.z, beta) and (names := without_information(data.z, information, event.sum())):
            message = f"The data put no bound on the effect of {', '.join(names)}. Look for rare levels or outliers."
            Doubt("latency_separation", message, "Separation in the latency").warn(stacklevel=2)
        self.beta_ = beta / data.z.scale
        self.summary = {"se": np.sqrt(np.linalg.inv(information).diagonal()) / data.z.scale}
        return self


def _maximise(data: SurvivalData) -> tuple[Floats, Floats, bool]:
    """Newton's method with step halving. Returns beta, the information there, and whether it converged."""
    beta = np.zeros(len(data.z.names))
    value, score, information = _partial_likelihood(data, beta)
    step = np.linalg.solve(information, score)
    for _ in range(MAX_STEPS):
        if step @ score < TOLERANCE:
            return beta, information, True
        tried = _partial_likelihood(data, beta + step)
        if tried[0] >= value - 1e-12 * abs(value):  # rounding can hide a small gain
            beta, (value, score, information) = beta + step, tried
            step = np.linalg.solve(information, score)
        else:
            step = step / 2
    return beta, information, False


def _partial_likelihood(data: SurvivalData, beta: Floats) -> tuple[float, Floats, Floats]:
    """The log partial likelihood, its gradient and minus its Hessian.

    By Efron's rule, the risk set of the k-th of d tied events lacks the fraction `gone` = (k - 1) / d of each of them.
    Risks are summed on the log scale, so that an outlier cannot overflow or swamp the later risk sets.
    """
    z, events = data.z.values, np.flatnonzero(data.event)
    log_risk, times = beta @ z, data.time[events]
    _, starts, tie, sizes = np.unique(times, return_index=True, return_inverse=True, return_counts=True)
    gone = (np.arange(len(events)) - starts[tie]) / sizes[tie]
    first_at_risk = data.time.searchsorted(times)

    def log_sum_at_risk(logs: Floats) -> Floats:
        return np.logaddexp.accumulate(logs[..., ::-1], axis=-1)[..., ::-1][..., first_at_risk]

    def sum_tied(values: Floats) -> Floats:
        return np.add.reduceat(values, starts, axis=-1)[..., tie]

    log_whole = log_sum_at_risk(log_risk)
    own = np.exp(log_risk[events] - log_whole)  # each event's share of the risk in its whole risk set
    left = 1 - gone * sum_tied(own)  # the share of that risk which Efron's rule keeps
    log_kept = log_whole + np.log(left)

    floor = z.min(axis=1, keepdims=True) - 1  # z - floor is positive, and so has a log
    whole_means = np.exp(log_sum_at_risk(log_risk + np.log(z - floor)) - log_whole) + floor
    means = (whole_means - gone * sum_tied(own * z[:, events])) / left

    log_hazard = np.concatenate(([-np.inf], np.logaddexp.accumulate(-log_kept)))
    expected = np.exp(log_risk + log_hazard[times.searchsorted(data.time, side="right")])  # events, for each row
    expected[events] -= own * sum_tied(gone / left)
    value = float((log_risk[events] - log_kept).sum())
    return value, (z[:, events] - means).sum(axis=1), (z * expected) @ z.T - means @ means.T
