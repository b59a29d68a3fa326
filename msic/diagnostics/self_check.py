"""A fit beside Kaplan-Meier, in groups of the fitted risk.

Kaplan-Meier assumes no model, so a gap that chance cannot explain is the model's fault. Gaps are taken at the time by
which nine in ten events have happened. That is near the plateau, while many rows are still followed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import chdtrc

from ..arrays import Floats, Ints
from ..errors import Doubt
from ..estimation import mixture
from ..estimation.kaplan_meier import survival_by_group
from ..estimation.model import CureModel
from ..kernels.by_group import group_by_rank
from .fit import Fit

HEADING = "The fit disagrees with Kaplan-Meier"
GROUPS, FEWEST_ROWS = 5, 20  # a small sample has fewer groups
MATTERS = 0.05  # a smaller gap in survival draws no warning, however significant
LEVEL = 0.01  # the significance level of the test for gaps of any pattern
# In standard errors, for a shift of all groups or a trend across them. A right model has fitted both to these rows,
# so they vary far less than a standard error. The limit was chosen on the development scenarios of scenario=registry.
LIMIT = 1.645


def check(fit: Fit) -> list[Doubt]:
    return SelfCheck.of(fit.model, fit.incidence.p).doubts()


@dataclass(frozen=True)
class SelfCheck:
    """The fitted and the observed survival at one time, in groups of rows.

    `group` has each row's group. The other arrays have an entry for each group; by `of`, from the lowest risk up.
    """

    group: Ints
    time: float
    fitted: Floats
    observed: Floats
    size: Floats  # the effective size: that of an uncensored sample that would be as precise

    @classmethod
    def of(cls, model: CureModel, p: Floats) -> Self:
        """`p` is each row's fitted chance of being uncured."""
        data, index = model.data, model.incidence.index()
        # Prefer the index to p: where a link is wrongly flat, p would not tell the rows apart.
        group = _groups(data.x.original @ index.gamma if index else p)
        events = data.time[data.event == 1]
        time = events.item(9 * (len(events) - 1) // 10)
        return cls.at(model, p, group, time)

    @classmethod
    def at(cls, model: CureModel, p: Floats, group: Ints, time: float) -> Self:
        """For any groups, numbered from 0, at a time as it is recorded in the data."""
        data = model.data
        uncured = model.recorded_survival(data.z.original, np.array([time]))
        fitted = np.bincount(group, mixture.survival(p, uncured)) / np.bincount(group)
        return cls(group, time, fitted, *survival_by_group(data, group, time))

    def doubts(self) -> list[Doubt]:
        gaps = list(map(_Gap.of, self.fitted.tolist(), self.observed.tolist(), self.size.tolist()))
        wide = [k for k, gap in enumerate(gaps) if gap.matters]
        if not (wide and _are_beyond_chance(gaps)):
            return []
        worst = max(wide, key=lambda k: gaps[k].deviance)
        where = f" in group {worst + 1} of {len(gaps)} by fitted risk" if len(gaps) > 1 else ""
        message = (
            f"{HEADING}: at time {self.time:g}{where}, its survival is "
            f"{self.fitted[worst]:.2f} and Kaplan-Meier's is {self.observed[worst]:.2f}. Do not rely on its "
            "predictions. Transform skewed covariates, or try another incidence or latency model."
        )
        return [Doubt("disagrees_with_kaplan_meier", message, HEADING)]


class _Gap(NamedTuple):
    """One group's survivors, as a binomial count, beside the number that the fit expects."""

    matters: bool
    excess: float
    variance: float
    deviance: float
    log_odds: float  # of the fitted survival

    @classmethod
    def of(cls, fitted: float, observed: float, size: float) -> Self:
        matters, s = size > 0 and abs(observed - fitted) > MATTERS, min(max(fitted, 1e-4), 1 - 1e-4)
        divergence = sum(seen * math.log(seen / due) for seen, due in ((observed, s), (1 - observed, 1 - s)) if seen)
        return cls(matters, size * (observed - s), size * s * (1 - s), 2 * size * divergence, math.log(s / (1 - s)))


def _are_beyond_chance(gaps: list[_Gap]) -> bool:
    """Whether the gaps are significant: as a shift of all groups, as a trend across them, or in any pattern."""
    shift, variance = sum(gap.excess for gap in gaps), sum(gap.variance for gap in gaps)
    centre = sum(gap.variance * gap.log_odds for gap in gaps) / variance
    trend = sum(gap.excess * (gap.log_odds - centre) for gap in gaps)
    trend_variance = sum(gap.variance * (gap.log_odds - centre) ** 2 for gap in gaps)
    return bool(
        shift**2 > LIMIT**2 * variance
        or trend**2 > LIMIT**2 * trend_variance + 1e-9
        or chdtrc(len(gaps), sum(gap.deviance for gap in gaps)) < LEVEL
    )


def _groups(risk: Floats) -> Ints:
    group = np.empty(len(risk), np.int64)
    group_by_rank(risk, risk.argsort(), min(GROUPS, max(len(risk) // FEWEST_ROWS, 1)), group)
    return group
