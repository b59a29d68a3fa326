"""A run's numbers, each named TARGET.STATISTIC. Every table, figure and verdict is a view of them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from msic.errors import InputError, listing, suggest

from ..simulation.replicates.records import is_measure
from .labels import Labels
from .results import Result, measure_title
from .targets import LEVEL, MEASURE, STATISTICS, Series, Target

LOW, HIGH = "low", "high"
Goal = str | float | None  # LOW, HIGH, the value that it is best to be near, or None if that is not known
TITLES = {
    "mean": "Mean",
    "sd": "SD",
    "var": "Variance",
    "median": "Median",
    "bias": "Bias",
    "relative_bias": "Relative bias",
    "mse": "MSE",
    "rmse": "RMSE",
    "model_sd": "Model SD",
    "coverage": "Coverage",
    "width": "Width",
    "rejection": "Rejection rate",
}
_OF_STATISTICS: dict[str, Goal] = {
    **dict.fromkeys(("sd", "var", "mse", "rmse", "width"), LOW),
    **{"bias": 0.0, "relative_bias": 0.0, "coverage": LEVEL},
}
_OF_MEASURES: dict[str, Goal] = {
    **dict.fromkeys(
        ("mse", "gamma_error", "beta_error", "test_mse", "ise_population", "ise_uncured", "link_error"), LOW
    ),
    **dict.fromkeys(("seconds", "failed", "not_converged"), LOW),
    **{"auc": HIGH, "cure_covered": LEVEL, "cure_fraction_covered": LEVEL, "cure_width": LOW},
}


class Number(NamedTuple):
    target: str  # its full name
    statistic: str
    name: str  # as a user writes it

    def of(self, result: Result) -> Series | None:
        """None if the entry has no value of it."""
        target = result.targets.get(self.target)
        if target is None or (target.compared == "measure" and self.statistic not in list(STATISTICS)[:4]):
            return None
        series = target.series(self.statistic)
        return series if len(series.values) else None

    @property
    def heading(self) -> tuple[str, str]:
        short = self.name.rpartition(".")[0]
        return measure_title(short) if self.target.startswith(MEASURE) else short, TITLES[self.statistic]

    @property
    def words(self) -> str:
        """As in a sentence: mean MSE, or bias of cure_fraction."""
        target, title = self.heading
        title = title if title.isupper() else title[0].lower() + title[1:]
        return f"{title} {target}" if self.statistic in ("mean", "median") else f"{title} of {target}"


class Printed(NamedTuple):
    """A published counterpart of one of our numbers."""

    value: float
    differs: bool


class Numbers:
    def __init__(
        self,
        results: Sequence[Result],
        focus: str | None = None,
        better: str | None = None,
        printed: Callable[[], Mapping[tuple[Result, str, str], Printed]] = dict,
    ) -> None:
        """`printed` gives the published numbers by the entry, the target's full name and the statistic."""
        self.results, self._focus, self._better, self._printed = results, focus, better, printed
        self.labels = Labels(results)

    @cached_property
    def printed(self) -> Mapping[tuple[Result, str, str], Printed]:
        return self._printed()

    @cached_property
    def _short_names(self) -> dict[str, str]:
        """Each target's name, by its full one. A measure keeps its prefix only beside an estimand of that name."""
        full = dict.fromkeys(name for result in self.results for name in result.targets)
        return {name: name if name.removeprefix(MEASURE) in full else name.removeprefix(MEASURE) for name in full}

    def find(self, name: object, key: str = "values") -> Number:
        """Raises, with what the run has, unless some entry has a value of this number."""
        target, _, statistic = str(name).rpartition(".")
        spellings = {spelling: full for full, short in self._short_names.items() for spelling in (full, short)}
        full = spellings.get(target) or {"".join(k.split()): v for k, v in spellings.items()}.get(
            "".join(target.split())
        )
        if full and statistic in STATISTICS:
            number = Number(full, statistic, f"{self._short_names[full]}.{statistic}")
            if any(number.of(result) for result in self.results):
                return number
        known = self.frame.groupby("target", sort=False)["statistic"].unique()
        hint = suggest(name, [f"{each}.{statistic}" for each in known.index for statistic in known[each]])
        offered = listing((f"{each}.{{{','.join(known[each])}}}" for each in known.index), 40)
        near = f" {hint}" if hint.startswith("Did") else ""
        raise InputError(f"{key}: this run has no number {name}.{near} It has: {offered}.")

    def number(self, target: Target, statistic: str) -> Number:
        return Number(target.name, statistic, f"{self._short_names[target.name]}.{statistic}")

    @cached_property
    def frame(self) -> pd.DataFrame:
        """statistics.csv."""
        rows = [
            (k, self._short_names[name], statistic, *estimate, count)
            for k, result in enumerate(self.results)
            for name, target in result.targets.items()
            for statistic, (estimate, count) in target.estimates.items()
        ]
        long = pd.DataFrame(rows, columns=["entry", "target", "statistic", "value", "se", "replicates"])
        return pd.concat([self.labels.frame().iloc[long.pop("entry")].reset_index(drop=True), long], axis=1)

    @cached_property
    def focus(self) -> Number | None:
        """The number that the run is about. Raises if the one that was asked for does not exist."""
        if self._focus:
            return self.find(self._focus, "focus")
        targets = [target for result in self.results for target in result.targets.values()]
        if measures := [each for each in targets if each.compared == "measure" and is_measure(each.term)]:
            return self.number(measures[0], "mean")
        counts = Counter(each.name for each in targets if each.compared == "estimand")
        for name, _ in counts.most_common(1) or [(each.name, 1) for each in targets if each.part][:1]:
            having = [each for each in targets if each.name == name]
            asked = ["coverage"] if any(result.entry.scoring.intervals for result in self.results) else []
            for statistic in ("rejection", *asked, "rmse", "mean", "coverage", "width", "model_sd"):
                if any(statistic in each.estimates for each in having):
                    return self.number(having[0], statistic)
        return None

    def goal(self, number: Number, result: Result) -> Goal:
        """Where the number is best."""
        if self._better and number == self.focus:
            return self._better
        target = result.targets[number.target]
        if number.statistic == "rejection" and not pd.isna(target.truth):  # a size or a power, by the truth
            return HIGH if target.truth else target.alpha
        if target.compared == "measure" and number.statistic in ("mean", "median"):
            return _OF_MEASURES.get(target.term)
        return _OF_STATISTICS.get(number.statistic)
