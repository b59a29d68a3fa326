"""The mixture of the cured and the uncured: its survival, its E-step and its likelihood.

Throughout, `p` is each row's probability of being uncured, and `uncured_survival` is its S_u. The population's
survival is S = 1 - p + p S_u. The tuned kernels have their own copies of these formulas; all other code calls these.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats
from ..kernels import likelihood


class Outcomes(Protocol):
    """Rows whose outcomes were observed: the training data, or a held-out sample."""

    @property
    def event(self) -> Floats: ...


class HeldOut(NamedTuple):
    """The outcomes of rows that are not in a `SurvivalData`."""

    event: Floats


def survival(p: Floats | float, uncured_survival: Floats | float, cured_survival: float = 1.0) -> Floats:
    """S = 1 - p + p S_u.

    S is linear in S_u, so this also gives a weighted sum of S over times, such as an area. Pass that sum of S_u, and
    as `cured_survival` the same sum of a curve that stays at 1.
    """
    return np.add((1 - p) * cured_survival, p * uncured_survival)


def mean_survival(weights: Floats, weighted_survival: Floats) -> Floats:
    """The mean of S over m rows, at each time. `weights` is p / m, and `weighted_survival` is weights @ S_u."""
    return 1 - weights.sum() + weighted_survival


def cure_fraction(p: Floats) -> float:
    """The mean probability of cure."""
    return 1 - float(p.sum()) / len(p)


def cure_given_survival(cure: Floats, uncured_survival: Floats) -> Floats:
    """The chance of cure for a row that has had no event so far: `cure` / S, or 1 where S is 0."""
    alive = survival(1 - cure, uncured_survival)
    return np.divide(cure, alive, out=np.ones_like(cure), where=alive > 0)


def e_step(rows: Outcomes, p: Floats, uncured_survival: Floats) -> Floats:
    """w, the chance that each row is uncured given its outcome: 1 for an event, and p S_u / S for a censored row."""
    return likelihood.e_step(rows.event, p, uncured_survival)


def log_likelihood(rows: Outcomes, p: Floats, uncured_survival: Floats, *event_factors: Floats) -> float:
    """The observed log-likelihood. A censored row has the likelihood S, and an event has p times `event_factors`.

    Those multiply to the density of the event among the uncured, or to the probability of its interval.
    """
    terms = np.where(rows.event == 1, math.prod(event_factors, start=p), survival(p, uncured_survival))
    return float(np.log(np.maximum(terms, likelihood.TINY)).sum())


def likelihood_in_p(rows: Outcomes, uncured_survival: Floats) -> tuple[Floats, Floats]:
    """(offset, factor), such that with the latency held fixed a row's likelihood is proportional to offset + factor p.

    That is p for an event, and S for a censored row.
    """
    return 1 - rows.event, np.where(rows.event == 1, 1.0, uncured_survival - 1)


def incidence_log_likelihood(rows: Outcomes, p: Floats | float, uncured_survival: Floats) -> float:
    """The log-likelihood without the terms that do not depend on p. It compares incidences under one latency."""
    offset, factor = likelihood_in_p(rows, uncured_survival)
    return float(np.log(offset + factor * p).sum())
