"""Weights for the cure status when censoring depends on the covariates.

A Cox model of the censoring ranks the rows by how soon they tend to be censored. Rows of similar rank form a group,
which is weighted by its own Kaplan-Meier curve of censoring. Only the model's ranking is used, since its hazards are
far from proportional in the commonest case, where one cut-off date ends everyone's follow-up.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc

from ..arrays import Bools, Floats
from .censoring import known_status
from .kaplan_meier import uncensored_curve

LEVEL = 0.05  # of the test that censoring depends on the covariates
RIDGE = 0.01  # keeps the Cox coefficients finite where a covariate fixes the order of censoring exactly
CURED_PER_GROUP = 5  # groups are cut so that each has about this many rows that are known to be cured, or more
MOST_GROUPS = 20
MOSTLY_SEEN = 0.5  # a group with this chance of staying uncensored can be scored even if nobody in it is cured


class Weights(NamedTuple):
    weight: Floats  # 0 where the cure status is unknown, or the row is left out
    kept: Bools  # False for a row that has no chance of being followed to the horizon
    by_covariates: bool  # False if all rows share one curve of censoring


def status_weights(time: Floats, event: Floats, covariates: Floats, horizon: float) -> Weights:
    """The weights of `known_status`, found within groups of rows that are censored alike."""
    cured = (event == 0) & (time >= horizon)
    risk = _censoring_risk(time, (event == 0) & ~cured, covariates) if cured.any() else None
    if risk is None:
        return Weights(known_status(time, event, horizon)[1], np.ones(len(time), bool), False)

    count = int(np.clip(cured.sum() // CURED_PER_GROUP, 1, MOST_GROUPS))
    upper_ends = np.unique(np.quantile(risk[cured], np.arange(1, count + 1) / count, method="lower"))
    group = upper_ends.searchsorted(risk)
    # These rows have a higher risk than every row that is known to be cured. Either their follow-up is too short for a
    # cure to be seen, which no weight can make up for, or nearly all of them had the event.
    beyond = group == len(upper_ends)
    kept = ~beyond | (uncensored_curve(time[beyond], event[beyond])[-1] >= MOSTLY_SEEN)
    weight = np.zeros(len(time))
    for number in np.unique(group[kept]):
        rows = group == number
        weight[rows] = known_status(time[rows], event[rows], horizon)[1]
    return Weights(weight, kept, True)


def _censoring_risk(time: Floats, lost: Bools, covariates: Floats) -> Floats | None:
    """Each row's log hazard ratio of being `lost`, or None if the likelihood ratio test finds no effect."""
    varying = covariates[:, np.ptp(covariates, axis=0) > 0]
    if not varying.size or not lost.any():
        return None
    # An orthogonal basis with unit variances, so that units and repeated columns do not matter.
    scaled = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    variances, directions = np.linalg.eigh(scaled.T @ scaled / len(time))
    basis = directions[:, variances > 1e-9] / np.sqrt(variances[variances > 1e-9])

    order = np.lexsort((lost, time))  # at a tie the event comes first, as in Kaplan-Meier's curve
    turn = np.cumsum((np.diff(time[order], prepend=0) != 0) | np.diff(lost[order], prepend=False))
    first, last = turn.searchsorted(turn), turn.searchsorted(turn, "right") - 1  # of the rows tied with each row
    x, ends = scaled[order] @ basis, lost[order]

    def loss(beta: Floats) -> tuple[float, Floats]:
        """Minus Breslow's log partial likelihood, and its gradient. Sums are taken in logs, since beta may be large."""
        score = x @ beta
        log_at_risk = np.logaddexp.accumulate(score[::-1])[::-1][first]
        log_hazard = np.logaddexp.accumulate(np.where(ends, -log_at_risk, -np.inf))[last]
        value = (log_at_risk - score)[ends].sum() + RIDGE * beta @ beta / 2
        return value, (np.exp(score + log_hazard) - ends) @ x + RIDGE * beta

    zero = np.zeros(x.shape[1])
    best = minimize(loss, zero, jac=True, method="L-BFGS-B")
    if not chdtrc(len(zero), 2 * (loss(zero)[0] - best.fun)) < LEVEL:
        return None
    return (scaled * (basis @ best.x)).sum(axis=1)  # unlike a matrix product, this gives equal rows equal bits
