"""A fit beside Kaplan-Meier, in groups of the fitted risk.

Kaplan-Meier assumes no model, so a gap that chance cannot explain is the model's fault. Gaps are taken at the time by
which nine in ten events have happened. That is near the plateau, while many rows are still followed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import chdtrc, logit, rel_entr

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
        gaps = np.where(self.size > 0, np.abs(self.observed - self.fitted), 0.0)
        if not (gaps.max() > MATTERS and self._is_beyond_chance()):
            return []
        worst = int(np.argmax(np.where(gaps > MATTERS, self._deviances(), 0.0)))
        where = f" in group {worst + 1} of {len(gaps)} by fitted risk" if len(gaps) > 1 else ""
        message = (
            f"{HEADING}: at time {self.time:g}{where}, its survival is "
            f"{self.fitted[worst]:.2f} and Kaplan-Meier's is {self.observed[worst]:.2f}. Do not rely on its "
            "predictions. Transform skewed covariates, or try another incidence or latency model."
        )
        return [Doubt("disagrees_with_kaplan_meier", message, HEADING)]

    def _deviances(self) -> Floats:
        fitted, observed = self.fitted.clip(1e-4, 1 - 1e-4), self.observed
        return 2 * self.size * (rel_entr(observed, fitted) + rel_entr(1 - observed, 1 - fitted))

    def _is_beyond_chance(self) -> bool:
        """Whether the gaps are significant: as a shift of all groups, as a trend across them, or in any pattern."""
        fitted = self.fitted.clip(1e-4, 1 - 1e-4)
        excess, variance = self.size * (self.observed - fitted), self.size * fitted * (1 - fitted)
        trend = logit(fitted)
        trend -= variance @ trend / variance.sum()
        return bool(
            excess.sum() ** 2 > LIMIT**2 * variance.sum()
            or (excess @ trend) ** 2 > LIMIT**2 * (variance @ trend**2) + 1e-9
            or chdtrc(len(fitted), self._deviances().sum()) < LEVEL
        )


def _groups(risk: Floats) -> Ints:
    group = np.empty(len(risk), np.int64)
    group_by_rank(risk, risk.argsort(), min(GROUPS, max(len(risk) // FEWEST_ROWS, 1)), group)
    return group
