"""The words for a layout's labels, levels and numbers: the user's `headings`, or else msic's."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from ..labels import NUMBER, SOURCE
from ..results import shown
from ..text import Marked, joined
from .selection import Selection

_LABELS = {"scenario": "Scenario", "lambda_c": "λ", "method": "Method", SOURCE: "Source", NUMBER: "Number"}
_SELF_EXPLAINING = ("method", SOURCE, NUMBER)  # their levels need no "label = " before them


def as_words(value: Any) -> str:
    """Text, or {latex: ...} with an optional `text` for the other formats."""
    if isinstance(value, Mapping):
        return Marked.of(str(value.get("text", value["latex"])), str(value["latex"]))
    return str(value)


class Wording:
    def __init__(self, selection: Selection) -> None:
        self._selection, self._own = selection, selection.layout.headings

    def _words(self, default: str, *keys: str) -> str:
        return next((as_words(self._own[key]) for key in keys if key in self._own), default)

    def label(self, name: str) -> str:
        return self._words(_LABELS.get(name, name), name)

    def level(self, name: str, code: int) -> str:
        if name == NUMBER:
            return joined(*self.number(code))
        if (value := self._selection.levels[name][code]) is None:
            return ""
        default = self._methods[value] if name == "method" else shown(value)
        # A level is named as label=level, or alone if it is text that no label shares.
        alone = [value] if isinstance(value, str) and value not in self._selection.levels else []
        return self._words(default, f"{name}={shown(value)}", *alone)

    def setting(self, name: str, code: int) -> str:
        """A level that stands apart from its label's heading, as in n = 250."""
        level = self.level(name, code)
        if name in _SELF_EXPLAINING or not level or level != shown(self._selection.levels[name][code]):
            return level
        return joined(self.label(name), level, between=" " if name == "scenario" else " = ")

    def number(self, code: int) -> tuple[str, str]:
        """The heading of its target, and its own."""
        number, scale = self._selection.numbers[code], self._selection.scales[code]
        if isinstance(own := self._own.get(number.name), list):
            return as_words(own[0]) if len(own) > 1 else "", as_words(own[-1])
        if own is not None:
            return "", as_words(own)
        target, statistic = number.heading
        statistic = self._words(
            statistic, number.statistic if number.statistic != number.name.rpartition(".")[0] else ""
        )
        return self._words(target, number.name.rpartition(".")[0]), joined(
            statistic, f"× {scale:g}" if scale != 1 else ""
        )

    def quantity(self, code: int) -> str:
        """A number on its own, as on an axis."""
        number, scale = self._selection.numbers[code], self._selection.scales[code]
        if {number.name, number.statistic, number.name.rpartition(".")[0]} & set(self._own):
            return self.level(NUMBER, code)
        return number.words[0].upper() + number.words[1:] + (f" × {scale:g}" if scale != 1 else "")

    def reference(self) -> str:
        """Such as "relative to SIC". It is empty unless the numbers are ratios."""
        code, fixed = self._selection.run.labels.code, self._selection.layout.relative_to
        settings = [self.setting(name, code(name, value, "relative_to")) for name, value in fixed.items()]
        return joined("relative to", joined(*settings, between=", ")) if settings else ""

    def caption(self, shown_labels: Collection[str], *notes: str) -> str:
        """The user's, or else one that says what is shown and what holds throughout."""
        selection, layout = self._selection, self._selection.layout
        if layout.caption is not None:
            return as_words(layout.caption)
        what = joined(*map(self.quantity, range(len(selection.numbers))), between="; ")
        what = joined(what, self.reference(), between=", ")
        same = [self.setting(name, code) for name, code in selection.constant().items() if name not in shown_labels]
        sentences = [what, joined(*same, between=", "), *notes]
        if selection.unpaired:
            sentences.append("Cells with other sizes or censoring rates have other random numbers, and are not paired")
        targets = (
            selection.run.results[k].targets.get(n.target)
            for k in selection.long["_entry"].unique()
            for n in selection.numbers
        )
        if any(target and target.compared == "direction" for target in targets):
            sentences.append("Slopes are at unit norm unless both the method's link and the true one are logistic")
        return joined(*(joined(each, ".", between="") for each in sentences if each))

    @cached_property
    def _methods(self) -> dict[str, str]:
        """Each method's title, with the options in which it departs from the packaged method."""
        found: dict[str, dict[str, None]] = {}
        for result in self._selection.run.results:
            changes = (f"{key} = {shown(value)}" for key, value in result.changed_options.items())
            found.setdefault(result.entry.method, {})[", ".join([result.method_title, *changes])] = None
        return {name: min(titles) if len(titles) == 1 else f"{name}, changed" for name, titles in found.items()}
