"""How a parametric latency reads recorded times: exact or coarse, and times of 0."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Floats
from ..data import SurvivalData

FEWEST_TIMES, LARGEST_SHARE = 4, 0.4  # of events; beyond these, times are too coarse


@dataclass(frozen=True)
class LogTimes:
    """An event recorded at t lies in the `step` that ends at t + `shift`, and at time 0 in (0, `first`]."""

    step: float  # 0 for exact times
    shift: float
    first: float
    centre: float  # of the events' log times

    @classmethod
    def of(cls, data: SurvivalData) -> Self:
        """Grouped times are taken as rounded up. Where events are recorded at 0, they were rounded down."""
        positive = data.time[data.time.searchsorted(0.0, "right") :]
        first, step, shift = positive.item(0) if len(positive) else 1.0, 0.0, 0.0
        events = data.time[data.event == 1]
        if data.grouped:
            times, counts = np.unique(events[events > 0], return_counts=True)
            gaps = np.repeat(np.diff(times, prepend=0.0), counts)
            step = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else first
            if events[0] == 0:
                first = shift = step
        return cls(step, shift, first, float(np.log(np.where(events > 0, events + shift, first)).sum()) / len(events))

    def facts(self, data: SurvivalData) -> dict[str, str]:
        if self.step:
            rounding = "starts at its time, since some are at 0" if self.shift else "ends at its time"
            return {"Event times": f"each is taken to lie in a period of {self.step:g} that {rounding}"}
        at_zero = data.deaths[0] if data.time[0] == 0 else 0
        return {"Event times": f"the {at_zero:g} at 0 are taken to lie between 0 and {self.first:g}"} if at_zero else {}

    def doubts(self, data: SurvivalData) -> list[str]:
        distinct, share = np.count_nonzero(data.deaths), data.deaths.max() / data.deaths.sum()
        if distinct >= FEWEST_TIMES and not (self.step and share > LARGEST_SHARE):
            return []
        return [
            f"The times are too coarse to show the latency's shape: the events fall on {distinct} time(s), and "
            f"{share:.0%} of them on one. The curve depends on how they were rounded; compare the Cox latency."
        ]

    def __call__(self, times: Floats) -> Floats:
        """Centred log times, for prediction. Time 0 gives -inf unless times were rounded down."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(times + self.shift, 0.0)) - self.centre

    def bounds(self, time: Floats) -> tuple[Floats, Floats]:
        """The centred log of the end of each time's interval, and that interval's width in log time."""
        end = np.where(time > 0, time + self.shift, self.first)
        if not self.step:
            return np.log(end) - self.centre, np.where(time > 0, 0.0, np.inf)
        with np.errstate(divide="ignore"):
            width = -np.log1p(-np.minimum(self.step / end, 1.0))
        return np.log(end) - self.centre, np.where(time > 0, width, np.inf)

    def recorded(self, log_times: Floats) -> Floats:
        """The times that would be recorded for events at these centred log times."""
        times = np.exp(np.minimum(log_times + self.centre, 700.0))
        return np.ceil(times / self.step) * self.step - self.shift if self.step else times

    def outcomes(self, time: Floats, event: Floats) -> tuple[Floats, Floats, Floats]:
        """`bounds`, and a weight that leaves out rows censored at the very start, which tell nothing."""
        return *self.bounds(time), np.where((time + self.shift > 0) | (event == 1), 1.0, 0.0)
