"""How a parametric latency reads recorded times: exact or coarse, and times of 0."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Floats, Ints
from ..data import SurvivalData

CROWD = 5  # a time with this many events is a visit: no event could be recorded in the gap before it


@dataclass(frozen=True)
class LogTimes:
    """Turns recorded times into the centred log times that a parametric latency is fitted on.

    An event recorded at t is taken to lie in a period of length `step` that ends at t + `shift`. One recorded at time 0
    lies in (0, `first`].
    """

    step: float  # 0 for exact times
    shift: float
    first: float
    centre: float  # the mean of the events' log times
    visits: Floats | None = None  # if steps are uneven: a row of the event times, and a row of their own steps

    @classmethod
    def of(cls, data: SurvivalData) -> Self:
        """Grouped times are taken as rounded up. Where events are recorded at 0, they were rounded down."""
        positive = data.time[data.time.searchsorted(0.0, "right") :]
        first, step, shift, visits = positive.item(0) if len(positive) else 1.0, 0.0, 0.0, None
        events = data.time[data.event == 1]
        if data.grouped:
            times, counts = np.unique(events[events > 0], return_counts=True)
            gaps = np.repeat(np.diff(times, prepend=0.0), counts)
            step = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else first
            if events[0] == 0:
                first = shift = step
            else:
                visits = _uneven_steps(times, counts, step)
        centre = float(np.log(np.where(events > 0, events + shift, first)).sum()) / len(events)
        return cls(step, shift, first, centre, visits)

    def to_nearest(self) -> Self:
        """The same times read as rounded to the nearest step, where `of` read them as rounded down."""
        return replace(self, shift=self.step / 2, first=self.step / 2)

    def facts(self, data: SurvivalData) -> dict[str, str]:
        if self.visits is not None:
            steps = f"{self.visits[1].min():g} to {self.visits[1].max():g}"
            return {"Event times": f"each is taken to lie in a period of {steps} that ends at its time, as at a visit"}
        if self.step:
            rounding = "starts at its time, since some are at 0" if self.shift else "ends at its time"
            return {"Event times": f"each is taken to lie in a period of {self.step:g} that {rounding}"}
        at_zero = data.tied_events[0] if data.time[0] == 0 else 0
        return {"Event times": f"the {at_zero:g} at 0 are taken to lie between 0 and {self.first:g}"} if at_zero else {}

    def __call__(self, times: Floats) -> Floats:
        """The centred log times that rows have outlived if they are recorded as censored at `times`."""
        return self.exact(times + self.shift)

    def exact(self, times: Floats) -> Floats:
        """The centred logs of times that are not rounded, such as those of a prediction. Time 0 gives -inf."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(times, 0.0)) - self.centre

    def bounds(self, time: Floats) -> tuple[Floats, Floats]:
        """The centred log of the end of each time's interval, and that interval's width in log time."""
        end = np.where(time > 0, time + self.shift, self.first)
        if not self.step:
            return np.log(end) - self.centre, np.where(time > 0, 0.0, np.inf)
        step = self.step if self.visits is None else self.visits[1].take(self.visits[0].searchsorted(time), mode="clip")
        with np.errstate(divide="ignore"):
            width = -np.log1p(-np.minimum(step / end, 1.0))
        return np.log(end) - self.centre, np.where(time > 0, width, np.inf)

    def recorded(self, log_times: Floats) -> Floats:
        """The times that would be recorded for events at these centred log times."""
        times = np.exp(np.minimum(log_times + self.centre, 700.0))
        if self.visits is not None:
            return np.maximum(times, self.visits[0].take(self.visits[0].searchsorted(times), mode="clip"))
        return np.ceil(times / self.step) * self.step - self.shift if self.step else times

    def outcomes(self, time: Floats, event: Floats) -> tuple[Floats, Floats, Floats]:
        """The two arrays of `bounds`, and each row's weight: 0 if it is censored at the very start, and else 1."""
        return *self.bounds(time), np.where((time + self.shift > 0) | (event == 1), 1.0, 0.0)


def _uneven_steps(times: Floats, counts: Ints, step: float) -> Floats | None:
    """The event times and the length of each one's period, as two rows; or None if all periods are about `step`.

    A time with at least CROWD events is taken as a visit, whose period is the gap since the previous event time. Any
    other time's period is its own gap too, but no longer than the latest visit's period.
    """
    gaps = np.diff(times, prepend=0.0)
    crowded = np.maximum.accumulate(np.where(counts >= CROWD, np.arange(len(times)), -1))
    if np.allclose(gaps[counts >= CROWD], step, rtol=0.15, atol=0):  # calendar months are even enough
        return None
    return np.array([times, np.minimum(gaps, np.where(crowded < 0, step, gaps[crowded]))])
