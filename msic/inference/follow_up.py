"""Whether follow-up is long enough to estimate a cure fraction, by the RECeUS rule of Selukar and Othus (2023).

A parametric mixture without covariates says what share of those still free of the event at the end of follow-up are
uncured: S_u / S. The rule asks for a share under 5% and a cure fraction over 2.5%.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit

from ..estimation.data import SurvivalData
from ..estimation.latency.log_times import LogTimes
from ..estimation.latency.parametric import PARAMETRIC
from ..estimation.latency.parametric_search import local_maxima, parametric_problem
from ..estimation.model import CureModel
from ..estimation.ties import with_ties
from ..kernels.likelihood import TINY

NO_PLATEAU = "Little or no plateau"  # the warning's kind in the records of a study
NOT_ESTIMABLE = "The cure fraction cannot be estimated from these data."
OPEN_END = "Events go on to the end of follow-up, so the cure fraction is only the survival at that time."
LEAST_CURE, MOST_UNCURED = 0.025, 0.05
MOST_UNDER_HEAVY_TAILS = 0.15  # those laws overstate the share, so only a larger one overrules the Weibull
NO_DOUBT = 1e-6  # with so small a share under the Weibull, the plateau is long under any model
PLAUSIBLE = 2.0  # a model whose AIC is within this of the best
FEWEST_EVENTS = 10
FEWEST_ROWS = 5  # follow-up ends where fewer remain, so that a mistyped time cannot prolong it


class Mixture(NamedTuple):
    """A parametric fit without covariates."""

    name: str
    cure_fraction: float
    uncured_share: float  # of those free of the event at the end of follow-up
    aic: float  # without a constant that all share

    def shows_cure(self, most_uncured: float = MOST_UNCURED) -> bool:
        return self.cure_fraction > LEAST_CURE and self.uncured_share < most_uncured


class Verdict(NamedTuple):
    tone: Literal["good", "unsure", "bad"]
    headline: str
    reason: str


@dataclass(frozen=True)
class FollowUp:
    model: CureModel

    @cached_property
    def _data(self) -> SurvivalData:
        return with_ties(self.model.data, "auto")

    @property
    def end(self) -> float:
        return self._data.time.item(-FEWEST_ROWS)

    def mixture(self, latency_model: str, end: float) -> Mixture:
        data, axis, family = self._data, LogTimes.of(self._data), PARAMETRIC[latency_model]
        problem = parametric_problem(family.law, axis, data.time, data.event, np.ones((1, data.n)), data.z.values[:0])
        maximum = next(local_maxima(problem))  # without covariates, the other starts end at the same point
        log_odds, intercept, k = maximum.point.tolist()
        cure, uncured = float(expit(-log_odds)), family.survival(intercept + k * axis(np.array([end]))).item()
        return Mixture(family.name, cure, uncured / max(cure + (1 - cure) * uncured, TINY), 2 * maximum.loss)

    @cached_property
    def weibull(self) -> Mixture:
        return self.mixture("weibull", self.end)

    @cached_property
    def mixtures(self) -> list[Mixture]:
        return [self.weibull, self.mixture("lognormal", self.end), self.mixture("loglogistic", self.end)]

    @property
    def plausible(self) -> list[Mixture]:
        """The best first."""
        ranked = sorted(self.mixtures, key=lambda each: each.aic)
        return [each for each in ranked if not each.aic > ranked[0].aic + PLAUSIBLE]

    @cached_property
    def verdict(self) -> Verdict:
        """The published rule is the Weibull's. Its tail is light, so it can see a cure where a tail is heavy."""
        if not self.weibull.shows_cure():
            return self._refusal(self.weibull)
        judges = [self.weibull] if self.weibull.uncured_share < NO_DOUBT else self.plausible
        if not any(each.shows_cure(MOST_UNDER_HEAVY_TAILS) for each in judges):
            return self._refusal(judges[0])
        if reason := self._fault_of_the_fit():
            return Verdict("bad", "The cure fraction of this fit cannot be trusted.", reason)
        if self._data.n - self._data.plateau < FEWEST_ROWS and np.isfinite(self.model.latency.zero_after):
            return Verdict("unsure", OPEN_END, f"{self._finding(judges[0])} This fit counts them all as cured.")
        events, times = self._data.deaths.sum(), np.count_nonzero(self._data.deaths)
        if events < FEWEST_EVENTS or times == 1:
            reason = f"There are {events:g} event(s) at {times} time(s), which do not show how late events can come."
            return Verdict("unsure", "Follow-up cannot be judged.", reason)
        if against := [each for each in judges if not each.shows_cure()]:
            reason = f"Follow-up is long enough if the latency is Weibull. {self._finding(against[0])}"
            return Verdict("unsure", "The cure fraction depends on the latency model.", reason)
        return Verdict("good", "Follow-up is long enough to estimate the cure fraction.", self._finding(judges[0]))

    def warnings(self) -> list[str]:
        tone, headline, reason = self.verdict
        if tone == "bad" or headline == OPEN_END:
            return [f"{NO_PLATEAU}: {headline[0].lower()}{headline[1:]} {reason}"]
        return []

    def _finding(self, mixture: Mixture) -> str:
        if not mixture.cure_fraction > LEAST_CURE:
            return f"By a {mixture.name} mixture, at most {LEAST_CURE:.1%} are cured."
        share = f"{mixture.uncured_share:.0%}" if mixture.uncured_share >= 0.01 else "under 1%"
        return f"By a {mixture.name} mixture, {share} of those free of the event at time {self.end:g} are not cured."

    def _refusal(self, mixture: Mixture) -> Verdict:
        advice = "The cured cannot be told from late events, so report survival at a fixed time instead."
        return Verdict("bad", NOT_ESTIMABLE, f"{self._finding(mixture)} {advice}")

    def _fault_of_the_fit(self) -> str | None:
        """The data may show a plateau that this model does not reach."""
        data, latency = self.model.data, self.model.latency
        if np.isfinite(latency.zero_after):
            cured = data.known_cured
            if cured >= FEWEST_ROWS:
                return None
            return (
                f"Only {cured} row(s) count as cured, since follow-up hardly outlasts the last event, at time "
                f"{data.last_event_time:g}. Check that time, or censor follow-up before it."
            )
        alive, cure = self.model.mean_survival(np.array([self.end, np.inf])).tolist()
        if cure > LEAST_CURE and alive - cure < MOST_UNCURED * alive:
            return None
        return (
            f"Its survival is {alive:.3f} at the end of follow-up, time {self.end:g}, and reaches the plateau of "
            f"{cure:.3f} only by extrapolation. Compare other latency models."
        )
