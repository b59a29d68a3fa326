"""The opening of a run's report: a few sentences on its focus, one figure and one table."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from msic.errors import listing

from ..running.layouts import Layout
from .best import BEST, FEWEST_PAIRS, TIED, WORSE, Standing, cells, direction, standings
from .drawing import Picture
from .factors import Effect, effects
from .labels import is_number
from .layouts.arrangement import factors
from .layouts.plot import picture
from .layouts.selection import Selection
from .layouts.table import lay_out
from .layouts.wording import Wording
from .numbers import Number, Numbers
from .page import Beside, Block, Statement
from .statistics import is_swayed
from .tabular import Table, headings

MOST_ROWS, MOST_COLUMNS = 16, 4  # of the table, so that it stands beside the figure
WIDEST = 70  # characters. A wider table leaves out the standard errors, which the figure shows
ROUGH = 100  # replicates. With fewer, the reader is reminded of it


class Answer:
    def __init__(self, numbers: Numbers, focus: Number) -> None:
        self.numbers, self.focus, self.results = numbers, focus, numbers.results
        self.selection = Selection(numbers, Layout([focus.name]))
        self.wording, self.standings = Wording(self.selection), standings(numbers, focus)
        self.contests = [cell for cell in cells(numbers, self.standings) if len(cell) > 1]
        self.tally: dict[str, Counter[str]] = {}  # each contender's verdicts, the most successful first
        for k in (k for cell in self.contests for k in cell if self.standings[k].verdict):
            self.tally.setdefault(self.results[k].method_label, Counter())[str(self.standings[k].verdict)] += 1
        self.tally = dict(sorted(self.tally.items(), key=lambda item: (-item[1][BEST], item[1][WORSE])))
        self.effects = effects(self.selection)

    def blocks(self, figure: Picture | None, doubts: Sequence[Block]) -> list[Block]:
        """`figure` is the study's own picture of the focus, if it has one, and `doubts` are about the whole run."""
        finding = self._best() if self.tally else self._range()
        beside = Beside([figure or picture(self.numbers, self.layout(), "focus"), replace(self._table(), printed=True)])
        return [finding, self._moved(), *self._doubts(), *doubts, beside]

    def layout(self) -> Layout:
        """With one method, a factor with few levels takes the colours."""
        free = factors(self.selection)
        few = [name for name in free if self.selection.long[name].nunique() <= 5]
        color = min(few, key=lambda name: self.selection.long[name].nunique()) if len(free) == 2 and few else None
        return Layout([self.focus.name], color=None if "method" in free else color)

    def _best(self) -> Statement:
        (leader, wins), *others = self.tally.items()
        goals = {self.numbers.goal(self.focus, self.results[cell[0]]) for cell in self.contests}
        by = f"By {self.focus.words}" + (f" ({direction(goals.pop())})" if len(goals) == 1 else "")
        if len(self.contests) == 1:
            (cell,) = self.contests
            best = next(self.standings[k] for k in cell if self.standings[k].verdict == BEST)
            headline = f"{by}, {leader} is best, with {best.value:.3g}."
            tied = [name for name, counts in others if counts[TIED]]
            worse = sorted((k for k in cell if self.standings[k].verdict == WORSE), key=lambda k: self.standings[k].gap)
            parts = [f"Tied with it, within Monte Carlo error: {_names(_merged(tied))}." if tied else ""]
            gaps = [f"{self.results[k].method_label}, by {_gap(self.standings[k])}" for k in worse]
            parts.append(f"Worse: {_names(gaps)}." if worse else "")
        else:
            headline = f"{by}, {leader} is best in {wins[BEST]} of {wins.total()} cells{self._where(leader)}"
            headline += f", and ties with the best in {wins[TIED]}." if wins[TIED] else "."
            groups = {
                "Best elsewhere": [
                    f"{name} in {counts[BEST]}{self._where(name)}" for name, counts in others if counts[BEST]
                ],
                "Tied with the best": [f"{name} in {counts[TIED]}" for name, counts in others if counts[TIED]],
                "Worse in every cell": _merged(name for name, counts in others if counts[WORSE] == counts.total()),
            }
            parts = [f"{heading}: {_names(names)}." for heading, names in groups.items() if names]
        is_clear = any(counts[WORSE] for counts in self.tally.values())
        return Statement("good" if is_clear else "unsure", headline, " ".join(filter(None, parts)))

    def _where(self, contender: str) -> str:
        """The level of a factor that all the cells it wins have in common, if there is one."""
        won = [
            k
            for k, each in self.standings.items()
            if each.verdict == BEST and self.results[k].method_label == contender
        ]
        cells_won = self.selection.long[self.selection.long["_entry"].isin(won)]
        names = [name for name in factors(self.selection) if name not in self.numbers.labels.of_contenders]
        shared = [
            self.wording.setting(name, cells_won[name].iloc[0]) for name in names if cells_won[name].nunique() == 1
        ]
        return f" (at {', '.join(filter(None, shared))})" if any(shared) else ""

    def _range(self) -> Statement:
        long = self.selection.long.dropna(subset="value").sort_values("value", kind="stable")
        if len(long) < 2:
            value, se = self.selection.long[["value", "se"]].iloc[0]
            return Statement(
                "good", f"The {self.focus.words} is {value:.3g} ± {se:.2g}.", "That is one Monte Carlo standard error."
            )
        names = factors(self.selection)
        low, high = (
            f"{row['value']:.3g} ({', '.join(filter(None, (self.wording.setting(n, int(row[n])) for n in names)))})"
            for row in (long.iloc[0], long.iloc[-1])
        )
        detail = "msic cannot know which way is better. Add better=low or better=high to rank the contenders."
        return Statement("good", f"The {self.focus.words} runs from {low} to {high}.", detail if self.contests else "")

    def _moved(self) -> Statement | None:
        if not self.effects:
            return None
        clear = [effect for effect in self.effects if effect.is_clear]
        headline = f"{self.wording.label(clear[0].label)} moves it most." if len(clear) > 1 else ""
        headline = headline or (
            f"{self.wording.label(clear[0].label)} moves it." if clear else "No factor clearly moves it."
        )
        averaged = "On average over the rest, it goes" if len(factors(self.selection)) > 1 else "It goes"
        parts = [f"{averaged} {_names(list(map(self._from_to, clear)), 4)}."] if clear else []
        if clear and (unclear := [self.wording.label(effect.label) for effect in self.effects if not effect.is_clear]):
            parts.append(f"Not clearly beyond Monte Carlo error: {listing(unclear)}.")
        return Statement("good" if clear else "unsure", headline, " ".join(parts))

    def _from_to(self, effect: Effect) -> str:
        first, last = (self.wording.setting(effect.label, code) for code in effect.codes)
        where = ", where both were run" if effect.is_partial else ""
        return f"from {effect.means[0]:.3g} at {first} to {effect.means[1]:.3g} at {last}{where}"

    def _doubts(self) -> Iterator[Statement]:
        series = {k: each for k in self.standings if (each := self.focus.of(self.results[k]))}
        found = []
        if (fewest := min(len(each.values) for each in series.values())) < ROUGH:
            judged = f"Nothing is called worse under {FEWEST_PAIRS}" if fewest < FEWEST_PAIRS and self.tally else ""
            found.append(f"With only {fewest} replicates, the errors are rough. {judged}".strip(" .") + ".")
        uneven = [cell for cell in self.contests if len({series[k].replicates.tobytes() for k in cell}) > 1]
        if uneven:
            found.append(
                f"In {len(uneven)} cell(s) the contenders failed, or gave no value, on different samples. Gaps are "
                "from the samples that both fitted, which may be the easier ones."
            )
        having = {self.results[k].method_label for k in series}
        if lacking := list(
            dict.fromkeys(each.method_label for each in self.results if each.method_label not in having)
        ):
            found.append(f"Not compared, for lack of this number: {_names(lacking)}.")
        targets = {k: self.results[k].targets[self.focus.target] for k in series}
        tame = {k: target.tamed().series(self.focus.statistic).estimate() for k, target in targets.items()}
        if swayed := [k for k in series if is_swayed(series[k].estimate(), tame[k])]:
            found.append(
                f"A few wild fits sway it for {_names(list({self.results[k].method_label: 0 for k in swayed}))}."
            )
        if any(len({targets[k].compared for k in cell}) > 1 for cell in self.contests):
            found.append("Only some contenders' slopes are at unit norm, so they are on different scales.")
        found += self._at_an_end()
        if found:
            yield Statement("unsure", "Reasons for doubt.", " ".join(found))

    def _at_an_end(self) -> list[str]:
        labels = self.numbers.labels
        leader = next((k for k in self.standings if self.results[k].method_label == next(iter(self.tally), None)), None)
        found = []
        for name in labels.of_contenders if leader is not None else ():
            levels, value = labels.levels[name][:-1], labels.rows[leader or 0].get(name)
            if len(levels) > 2 and all(map(is_number, levels)) and value in (levels[0], levels[-1]):
                found.append(f"The best {name} is at an end of its sweep, so a better one may lie beyond.")
        return found

    def _table(self) -> Table:
        """The focus in every cell, in the shape with the fewest rows. Of a large run, a summary."""
        names, contenders = factors(self.selection), self.numbers.labels.of_contenders
        own = [name for name in names if name in contenders]
        options = [own, *(list(each) for size in (1, 2) for each in itertools.combinations(names, size))]
        shapes = []
        for columns in options:
            others = [name for name in names if name not in columns]
            height, width = (
                len(self.selection.long[each].drop_duplicates()) if each else 1 for each in (others, columns)
            )
            mixed = bool(set(columns) & set(own)) and columns != own
            if height <= MOST_ROWS and width <= MOST_COLUMNS and not mixed:
                shapes.append((height * width > len(self.standings), not (columns and columns == own), height, columns))
        if shapes:
            columns = min(shapes)[-1] if len(self.standings) > MOST_COLUMNS else []
            layout = Layout([self.focus.name], columns=columns, se=True, bold=bool(self.tally))
            table = lay_out(self.numbers, layout, "focus").table
            if sum(max(map(len, column)) + 2 for column in zip(*table.rows, strict=True)) <= WIDEST:
                return table
            return lay_out(self.numbers, replace(layout, se=False), "focus").table
        if self.tally:
            rows = [[name, *(str(counts[each]) for each in (BEST, TIED, WORSE))] for name, counts in self.tally.items()]
            caption = f"The cells in which each is best, tied or worse by {self.focus.words}. best.csv has them all."
            return Table("focus", caption, headings("Contender", "Best", "Tied", "Worse"), rows[:MOST_ROWS], 1)
        rows = [
            [self.wording.label(each.label), *(self.wording.level(each.label, code) for code in each.codes)]
            + [f"{each.change.value:+.3g}", f"{each.change.se:.2g}"]
            for each in self.effects
        ]
        caption = f"How far each factor moves the {self.focus.words}, on average. statistics.csv has each cell."
        return Table("focus", caption, headings("Factor", "From", "To", "Change", "SE"), rows, 1)


def _gap(standing: Standing) -> str:
    return f"{standing.gap:.2g}" + (f" ± {standing.gap_se:.2g}" if np.isfinite(standing.gap_se) else "")


def _merged(contenders: Iterable[str]) -> list[str]:
    """Those that differ only in their last option become one, as in "mSIC, m = 1, 2, 3"."""
    found: dict[str, list[str]] = {}
    for name in contenders:
        start, equals, value = name.rpartition(" = ")
        found.setdefault(start + equals or name, []).extend([value] if equals else [])
    return [start + listing(values, 8) for start, values in found.items()]


def _names(names: Sequence[str], most: int = 4) -> str:
    """Joined by semicolons, since a contender's name may have commas."""
    return "; ".join(names[:most]) + (f"; and {len(names) - most} more" if len(names) > most else "")
