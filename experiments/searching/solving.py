"""`msic solve`: a search for each combination of the other labels, all fitted together round by round."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from msic.errors import InputError

from ..reporting.labels import lengthened
from ..reporting.numbers import Numbers
from ..running.configs import Config
from ..running.entry import Entry
from ..running.plan import plan
from ..running.precedence import command_wins
from ..running.settings import Question, Settings
from ..running.sweeps import swept_values
from .precision import Fit
from .root import GRID, OUT_OF_BUDGET, SEARCHING, Scale, Search

FIRST, FEWEST = 50, 10  # replicates at each point of the grid: usually, and under a small budget
Others = tuple[tuple[str, Any], ...]  # the labels of one search


class Solver:
    def __init__(self, settings: Settings, question: Question, released: Collection[str] = ()) -> None:
        """Plans the grid, and so raises for what cannot be run."""
        self._settings, self._question, self._released = settings, question, released
        self._planned: dict[float, dict[Others, Entry]] = {}
        low, high = question.between
        self._plan([low, high])
        if not (names := [others for others in self._planned[low] if others in self._planned[high]]):
            raise InputError(f"vary={question.vary} changes no cell or method of this run.")
        replicates = min(FIRST, question.budget // (3 * GRID * len(names)))
        if replicates < FEWEST:
            raise InputError(
                f"budget must be at least {3 * GRID * FEWEST * len(names):,} fits for {len(names)} search(es)."
            )
        scale = Scale(low, high, self._takes_only_whole_numbers())
        self.searches = {others: Search(scale, question.goal, replicates) for others in names}
        self.entries = self._wanted(self.searches)  # all that has been asked for so far
        self.focus = settings.focus

    def run(self, fit: Fit) -> None:
        going, fitted = list(self.searches), dict[tuple[Others, float], Entry]()
        while going:
            results = fit(self._wanted(going))
            fitted |= {(self._others(each.entry), self.value(each.entry)): each.entry for each in results}
            self.entries = list(fitted.values())
            if (number := Numbers(results, self.focus).focus) is None:
                raise InputError("The methods gave no number to solve for. Look at the failures in fits.log.")
            self.focus = number.name
            for others in going:
                own = (each for each in results if self._others(each.entry) == others)
                self.searches[others].update({self.value(each.entry): s for each in own if (s := number.of(each))})
            going = self._affordable([others for others in going if self.searches[others].status == SEARCHING], fitted)

    def solutions(self) -> list[dict[str, Any]]:
        """As the manifest keeps them."""
        found = []
        for others, search in self.searches.items():
            own = [k for k, entry in enumerate(self.entries) if self._others(entry) == others]
            first = self.entries[own[0]]
            numbers = dict(zip(("estimate", "lower", "upper"), search.answer(), strict=True))
            found.append(
                {
                    "labels": {lengthened(first, name): value for name, value in others},
                    **{key: None if math.isnan(value) else value for key, value in numbers.items()},
                    "status": search.status,
                    "points": sorted((self.value(self.entries[k]), k) for k in own),  # with their entries' positions
                    "curve": search.curve,
                    "is_log": search.scale.is_log,
                }
            )
        return found

    def _affordable(self, going: list[Others], fitted: dict[tuple[Others, float], Entry]) -> list[Others]:
        """The searches that go on. A last round is cut to the fits that are left, and then they end."""
        done = {key: entry.replicates for key, entry in fitted.items()}
        extra = {(o, x): count - done.get((o, x), 0) for o in going for x, count in self.searches[o].wanted.items()}
        left, asked = self._question.budget - sum(done.values()), sum(extra.values())
        if asked <= left:
            return going
        if left < max(asked / 10, 4 * FEWEST * len(going)):
            for others in going:
                self.searches[others].status = OUT_OF_BUDGET
            return []
        for (others, x), count in extra.items():
            self.searches[others].wanted[x] -= count - count * left // asked
        return going

    def _wanted(self, searches: Iterable[Others]) -> list[Entry]:
        counts = {(others, x): n for others in searches for x, n in self.searches[others].wanted.items() if n}
        self._plan([x for _, x in counts])
        return [replace(self._planned[x][others], replicates=count) for (others, x), count in counts.items()]

    def _plan(self, values: Sequence[float]) -> None:
        """Plan the run as if it swept these values."""
        if not (new := [x for x in dict.fromkeys(values) if x not in self._planned]):
            return
        config, vary = self._settings.config, self._question.vary
        sweep = {".".join(path): each for path, each in swept_values(config).items()} | {vary: new}
        swept = Config.of(config.written | {"sweep": sweep, "replicates": 1}, config.directory)
        entries = plan(Settings.parse(command_wins(swept, {f"sweep.{vary}": new})), self._released)
        self._planned |= {x: {} for x in new}
        for entry in entries:
            if self.value(entry) in new:
                self._planned[self.value(entry)][self._others(entry)] = entry

    def _takes_only_whole_numbers(self) -> bool:
        low, high = self._question.between
        if not (isinstance(low, int) and isinstance(high, int)):
            return False
        try:
            self._plan([(low + high) // 2 + 0.5])
        except InputError:
            return True
        return False

    def _column(self, entry: Entry) -> str | None:
        vary = self._question.vary
        if vary == "n" or vary.endswith("lambda_c") and vary in ("lambda_c", f"scenario.{entry.scenario}.lambda_c"):
            return vary.rpartition(".")[2]
        return next((column for column, path in entry.paths.items() if path == vary), None)

    def value(self, entry: Entry) -> Any:
        """That of the varied path, or None if it does not reach the entry."""
        return entry.labels.get(self._column(entry) or "")

    def _others(self, entry: Entry) -> Others:
        moving = [self._column(entry), "lambda_c" if entry.censored is not None else None]
        return tuple((name, value) for name, value in entry.labels.items() if name not in moving)
