"""What is observed: who has enrolled by the cut-off, for how long, and how exactly."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from msic import checks
from msic.arrays import Floats
from msic.errors import InputError

from ...keys import section
from ..times import Law, build_baseline, end_time


class Observed(NamedTuple):
    kept: Any  # selects the rows that had enrolled by the cut-off
    time: Floats  # of those rows, from enrolment
    event: Any


@dataclass(frozen=True)
class Observation:
    accrual: Law | None
    cutoff_time: float  # on the calendar, which starts with the accrual
    cutoff_events: int | None
    step: float | None  # times are rounded up to a multiple of this

    @classmethod
    def build(cls, spec: Mapping[str, Any], path: str, config_dir: str | None) -> Self:
        accrual = build_baseline(spec["accrual"], f"{path}.accrual", config_dir) if "accrual" in spec else None
        if accrual and accrual.levels_off:
            raise InputError(f"{path}.accrual needs a law under which everyone enrols, and this hazard levels off.")
        cutoff = section(spec.get("cutoff", {}), f"{path}.cutoff", [], ["time", "events"])
        return cls(
            accrual,
            end_time(cutoff.get("time"), f"{path}.cutoff.time"),
            checks.whole(cutoff["events"], f"{path}.cutoff.events", 1) if "events" in cutoff else None,
            checks.positive(spec["round_times"], f"{path}.round_times") if "round_times" in spec else None,
        )

    @property
    def has_cutoff(self) -> bool:
        return self.cutoff_time < np.inf or self.cutoff_events is not None

    def enrolled(self, rng: np.random.Generator, n: int) -> Floats:
        return self.accrual.inverse(rng.standard_exponential(n)) if self.accrual else np.zeros(n)

    def observe(self, event_time: Floats, censoring_time: Floats, enrolled: Floats) -> Observed:
        time = np.minimum(event_time, censoring_time)
        event, kept = (event_time <= censoring_time) & (time < np.inf), slice(None)
        if self.has_cutoff:
            dates = enrolled + time
            cutoff = min(self.cutoff_time, self._date_of_events(dates, event))
            rows = np.flatnonzero((enrolled < cutoff) | (dates <= cutoff))
            event, time = event & (dates <= cutoff), np.where(dates <= cutoff, time, cutoff - enrolled)
            kept = rows if len(rows) < len(time) else kept  # type: ignore[assignment]
        time = np.ceil(time / self.step) * self.step if self.step else time
        return Observed(kept, time[kept], event[kept])

    def _date_of_events(self, dates: Floats, event: Any) -> float:
        """When the number of events is reached. If it never is, the date of the last event or censoring."""
        if self.cutoff_events is None:
            return np.inf
        if event.sum() >= self.cutoff_events:
            return np.partition(dates[event], self.cutoff_events - 1)[self.cutoff_events - 1]
        return np.inf if self.cutoff_time < np.inf else dates[dates < np.inf].max(initial=0.0)
