"""Whether follow-up is long enough to estimate a cure fraction, by the RECeUS rule of Selukar and Othus (2023).

A parametric mixture without covariates gives the survival at the end of follow-up: S_u of the uncured, and S of all.
The rule asks for a ratio S_u / S under 0.05, and a cure fraction over 2.5%. A mixture can be wrong about the tail, so
the events that it expects there are also set beside those that are seen.

All rows together can pass where one arm does not, so each level of a factor or a flag is judged too.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import pdtrc

from ..errors import listing
from ..estimation.latency.log_times import LogTimes
from ..estimation.model import CureModel
from ..estimation.ties import with_ties
from ..inputs.interventions import Level
from ..kernels.likelihood import TINY
from .plain_mixture import LEAST_CURE, MOST_RATIO, Mixture

NOT_ESTIMABLE = "The cure fraction cannot be estimated from these data."
ADVICE = "The cured cannot be told from late events, so report survival at a fixed time instead."
OPEN_END = "Events go on to the end of follow-up, so the cure fraction is only the survival at that time."
SHORT_IN_LEVEL = "Follow-up is too short in part of the data"
MOST_UNDER_HEAVY_TAILS = 0.15  # the limit when heavier tails may overrule the Weibull; they overstate the ratio
NO_DOUBT = 1e-6  # if the Weibull's ratio is under this, the other mixtures are not consulted
PLAUSIBLE = 2.0  # a mixture is plausible if its AIC is within this of the best
LATE = 2 / 3  # events after this part of follow-up are late
LATE_LEVEL = 0.01  # the significance level of the test for too many late events
FEWEST_LATE, LATE_SHARE = 3, 0.01  # the test needs this many, and this share of the rows still followed
MOST_MISSED = 10.0  # a mixture that expects more events than this after the last one is wrong about the tail
FEWEST_EVENTS = 10
FEWEST_ROWS = 5  # follow-up ends where fewer remain, so that a mistyped time cannot prolong it
FEWEST_CENSORED = 30  # a level with fewer censored rows, or with under FEWEST_EVENTS events, is not judged
SECOND_HALF = 0.05  # a level passes at once if no more than this share of its events are in its follow-up's second half
MOST_LEFT = 0.1  # it fails if more of its uncured outlast its follow-up. The limit is wide, since a level is small


class Verdict(NamedTuple):
    tone: Literal["good", "unsure", "bad"]
    headline: str
    reason: str
    serious: bool = False  # it warns, although its tone is not "bad"

    @property
    def warns(self) -> bool:
        """Whether a fit with this verdict issues a warning."""
        return self.tone == "bad" or self.serious


class FollowUp:
    """`levels` returns the levels of the model's factors and flags."""

    def __init__(self, model: CureModel, levels: Callable[[], Iterable[Level]] = tuple) -> None:
        self.model, self._levels = model, levels
        self._data = with_ties(model.data, "auto")
        self._axis, self.end = LogTimes.of(self._data), self._data.time.item(-FEWEST_ROWS)
        self.weibull = self.mixture("weibull", self.end)

    def mixture(self, latency_model: str, end: float) -> Mixture:
        return Mixture.fit(latency_model, self._axis, self._data.time, self._data.event, end)

    @cached_property
    def mixtures(self) -> list[Mixture]:
        return [self.weibull, self.mixture("lognormal", self.end), self.mixture("loglogistic", self.end)]

    @property
    def plausible(self) -> list[Mixture]:
        """The mixtures whose AIC is close to the best one's, with the best first."""
        ranked = sorted(self.mixtures, key=lambda each: each.aic)
        return [each for each in ranked if not each.aic > ranked[0].aic + PLAUSIBLE]

    @property
    def _judges(self) -> list[Mixture]:
        """The mixtures that are consulted, with the best first."""
        return [self.weibull] if self.weibull.ratio < NO_DOUBT else self.plausible

    @cached_property
    def verdict(self) -> Verdict:
        return self.objection() or self._verdict_without_objection()

    def objection(self) -> Verdict | None:
        """The objection to all rows together or, unless that warns, to some level. Without one, no verdict warns."""
        pooled = self._pooled_objection()
        if (pooled and pooled.warns) or not (short := [text for text in map(self._shortfall, self._levels()) if text]):
            return pooled
        reason = (
            f"Too many of the uncured are still without their event at its end {listing(short, 4)}. The cure "
            "fraction there, and any effect on it, is unreliable. Compare survival at a time that all levels reach."
        )
        return Verdict("unsure", f"{SHORT_IN_LEVEL}.", reason, serious=True)

    def _shortfall(self, level: Level) -> str | None:
        """A phrase that names the level if its follow-up is too short, and else None."""
        time, event = self._data.time[level.rows], self._data.event[level.rows]
        events = np.count_nonzero(event)
        if events < FEWEST_EVENTS or len(time) - events < FEWEST_CENSORED:
            return None
        end = time.item(-FEWEST_ROWS)
        if np.count_nonzero(event[time.searchsorted(end / 2, "right") :]) <= SECOND_HALF * events:
            return None
        # A level with few events often seems to have a plateau by chance. The fit, which learns from the other rows
        # when events come, is then the better judge. But it cannot see late events that its latency has no term for.
        model = self.model
        p = model.uncured_probability(model.data.x.original[level.rows])
        by_fit = p @ model.uncured_survival(model.data.z.original[level.rows], np.array([end])) / max(p.sum(), TINY)
        left = max(float(by_fit), Mixture.fit("weibull", self._axis, time, event, end).uncured_left)
        if not left > MOST_LEFT:
            return None
        return f"where {level.column!r} is {level.value!r} (about {left:.0%} after time {end:g})"

    def _pooled_objection(self) -> Verdict | None:
        """Apply the published rule, which uses a Weibull mixture, and then look for reasons to overrule it.

        The Weibull's tail is light, so it can mistake a heavy tail of late events for a cure.
        """
        if not self.weibull.shows_cure():
            return self._refusal(self.weibull)
        if reason := self._late_events():
            return Verdict("bad", NOT_ESTIMABLE, f"{reason} {ADVICE}")
        judges = self._judges
        if not any(each.shows_cure(MOST_UNDER_HEAVY_TAILS) for each in judges):
            return self._refusal(judges[0])
        if fault := self._fault_of_the_fit():
            return fault
        if self._data.n - self._data.plateau < FEWEST_ROWS and math.isfinite(self.model.latency.zero_after):
            return Verdict(
                "unsure", OPEN_END, f"{self._finding(judges[0])} This fit counts those as cured.", serious=True
            )
        return None

    def _verdict_without_objection(self) -> Verdict:
        judges = self._judges
        events, times = self._data.tied_events.sum(), len(self._data.event_times)
        if events < FEWEST_EVENTS or times == 1:
            reason = f"There are {events:g} event(s) at {times} time(s), which do not show how late events can come."
            return Verdict("unsure", "Follow-up cannot be judged.", reason)
        if against := [each for each in judges if not each.shows_cure()]:
            reason = f"A Weibull mixture finds follow-up long enough. {self._finding(against[0])}"
            return Verdict("unsure", "The cure fraction depends on the latency model.", reason)
        return Verdict("good", "Follow-up is long enough to estimate the cure fraction.", self._finding(judges[0]))

    def _finding(self, mixture: Mixture) -> str:
        if not mixture.cure_fraction > LEAST_CURE:
            return f"By a {mixture.name} mixture, at most {LEAST_CURE:.1%} are cured."
        left = f"{mixture.uncured_left:.0%}" if mixture.uncured_left >= 0.01 else "under 1%"
        return (
            f"By a {mixture.name} mixture, {left} of the uncured have their event after time {self.end:g} "
            f"(RECeUS ratio {mixture.ratio:.3f}; the limit is {MOST_RATIO})."
        )

    def _expected_events(self, mixture: Mixture, after: float) -> float:
        """How many events the mixture expects from `after` to the end of follow-up, in the rows still followed."""
        times = np.minimum(self._data.time[self._data.time > after], self.end)
        log_survival = np.log(np.maximum(mixture.survival(np.append(after, times)), TINY))
        return float((log_survival[0] - log_survival[1:]).sum())

    def _late_events(self) -> str | None:
        """A sentence if the last third of follow-up has more events than any plausible mixture expects, and else None.

        A steady trickle of late events, such as deaths from other causes, hardly changes a fitted mixture. So it needs
        this test of its own.
        """
        data, after = self._data, LATE * self.end
        first, last = data.time.searchsorted([after, self.end], "right")
        seen = np.count_nonzero(data.event[first:last])
        if seen < max(FEWEST_LATE, LATE_SHARE * (data.n - first)):
            return None
        expected = max(self._expected_events(each, after) for each in self.plausible)
        if not pdtrc(seen - 1, expected) < LATE_LEVEL:
            return None
        return f"There are {seen:g} events after time {after:g}, where a cure model expects {expected:.1f}."

    def _refusal(self, mixture: Mixture) -> Verdict:
        """The verdict when a mixture shows no cure.

        It is "bad", unless the mixture expects many events after the last one, and so is wrong about the tail. A quiet
        spell that is no longer than the latest gaps between event times does not count, since it may be the wait for a
        visit.
        """
        data, last = self._data, self._data.last_event_time
        longest_wait = np.diff(data.event_times, prepend=0.0)[-3:].max()
        if self.end - last <= longest_wait or not (missed := self._expected_events(mixture, last)) > MOST_MISSED:
            return Verdict("bad", NOT_ESTIMABLE, f"{self._finding(mixture)} {ADVICE}")
        return self._fault_of_the_fit() or Verdict(
            "unsure",
            "Events stop abruptly, so the cure fraction holds only if later ones would have been recorded.",
            f"There is none from time {last:g} to {self.end:g}, where a {mixture.name} mixture expects {missed:.0f}.",
        )

    def _fault_of_the_fit(self) -> Verdict | None:
        """A "bad" verdict if the user's own fit does not reach the plateau that the data show, and else None."""
        data, latency = self.model.data, self.model.latency
        if math.isfinite(latency.zero_after):
            if data.known_cured >= FEWEST_ROWS:
                return None
            reason = (
                f"Only {data.known_cured} row(s) count as cured, since follow-up hardly outlasts the last event, at "
                f"time {data.last_event_time:g}. Check that time, or censor follow-up before it."
            )
        else:
            end = self.end + self.model.latency.time_shift
            alive, cure = self.model.mean_survival(np.array([end, np.inf])).tolist()
            if cure > LEAST_CURE and alive - cure < MOST_RATIO * alive * (1 - cure):
                return None
            reason = (
                f"Its survival is {alive:.3f} at the end of follow-up, time {self.end:g}, and reaches the plateau of "
                f"{cure:.3f} only by extrapolation. Compare other latency models."
            )
        return Verdict("bad", "The cure fraction of this fit cannot be trusted.", reason)
