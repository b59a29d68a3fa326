"""A table, and its forms: CSV, Markdown, LaTeX, HTML and the terminal."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import pandas as pd

from .text import for_latex, for_markdown, to_csv

PAGE = 56  # rows of a LaTeX table
LONG = 20  # characters. A longer cell is text, which a page may wrap
PAGE_WIDTH = 140  # characters, in a wide font, of a page of 1,300 pixels
Heading = tuple[str, str]  # a column's group, which may be empty, and its own label


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[str]]
    stubs: int  # the leading columns that label a row; a label is shown only where it changes
    marked: set[tuple[int, int]] = field(default_factory=set)  # the (row, column) of numbers that differ
    printed: bool = False  # on the terminal too
    csv_names: Mapping[str, str] = field(
        default_factory=dict
    )  # words that programs know by an older name in the CSV file

    def _labels(self) -> list[str]:
        return [f"{group} {label}".strip() for group, label in self.headings]

    def _groups(self) -> list[tuple[str, int]]:
        return [(group, len(list(run))) for group, run in itertools.groupby(g for g, _ in self.headings)]

    def shown_rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row as displayed, with the number of its labels that repeat the row above."""
        above: Sequence[str] = []
        for r, row in enumerate(self.rows):
            same = next((k for k in range(self.stubs - 1) if row[: k + 1] != above[: k + 1]), self.stubs - 1)
            yield (same, ["" if k < same else cell + "*" * ((r, k) in self.marked) for k, cell in enumerate(row)])
            above = row

    def _only(self, kept: Sequence[int]) -> "Table":
        return replace(
            self,
            headings=[self.headings[k] for k in kept],
            rows=[[row[k] for k in kept] for row in self.rows],
            stubs=sum(k < self.stubs for k in kept),
            marked={(r, kept.index(k)) for r, k in self.marked if k in kept},
        )

    def filled(self) -> "Table":
        """Without its empty columns. Only the CSV file keeps those, for the programs that read it."""
        return self._only([k for k in range(len(self.headings)) if not self.rows or any(row[k] for row in self.rows)])

    def condensed(self) -> "Table":
        """A label that is the same throughout moves to the caption."""
        same = {}
        for k, (_, label) in enumerate(self.headings if len(self.rows) > 1 else ()):
            first, *others = {row[k] for row in self.rows if row[k] or k < self.stubs}
            if not others and (k < self.stubs or first.isalpha()):
                same[k] = f"{label} = {first}"
        table = self._only([k for k in range(len(self.headings)) if k not in same])
        return replace(table, caption=f"{self.caption} Throughout: {'; '.join(same.values())}.") if same else self

    def is_text(self, k: int) -> bool:
        return any(len(row[k]) > LONG for row in self.rows)

    def within_a_page(self) -> list["Table"]:
        """A table that is too wide becomes several with the same stubs. A group of columns stays whole."""

        def width(columns: Sequence[int]) -> float:
            words = (max(map(len, [*self.headings[k][1].split(), *(row[k] for row in self.rows), ""])) for k in columns)
            group = self.headings[columns[0]][0] if columns else ""
            return max(sum(min(each, LONG) + 2.3 for each in words), 1.1 * min(len(group), 2 * LONG) + 2.3)

        stubs, parts, used = list(range(self.stubs)), list[list[int]](), math.inf
        for _, run in itertools.groupby(range(self.stubs, len(self.headings)), lambda k: self.headings[k][0] or k):
            if (used := used + width(group := list(run))) > PAGE_WIDTH:
                parts.append(stubs.copy())
                used = width(stubs) + width(group)
            parts[-1] += group
        return [self._only(part) for part in parts] or [self]

    def _as_released(self, text: str) -> str:
        for name, released in {"mSIC (paper)": "mSIC", **self.csv_names}.items():
            text = text.replace(name, released)
        return text

    def files(self) -> dict[str, str]:
        names, *rows = ([self._as_released(text) for text in row] for row in (self._labels(), *self.rows))
        csv = to_csv(pd.DataFrame(rows, columns=names))
        filled = self.filled()
        return {f"{self.name}.csv": csv, f"{self.name}.md": filled.markdown(), f"{self.name}.tex": filled.latex()}

    def markdown(self) -> str:
        rule = [":--" if k < self.stubs else "--:" for k in range(len(self.headings))]
        rows = [list(map(for_markdown, row)) for row in (self._labels(), *(row for _, row in self.shown_rows()))]
        lines = ["| " + " | ".join(row) + " |" for row in (rows[0], rule, *rows[1:])]
        return "\n".join([for_markdown(self.caption), "", *lines, ""])

    def latex(self) -> str:
        """Needs the booktabs package. A table too long for a page becomes several."""
        pages = []
        for first in range(0, max(len(self.rows), 1), PAGE):
            marked = {(r - first, k) for r, k in self.marked if first <= r < first + PAGE}
            page = replace(self, rows=self.rows[first : first + PAGE], marked=marked)
            pages.append((replace(page, caption="Continued.") if first else page).latex_page())
        return "\\clearpage\n".join(pages)

    def latex_page(self) -> str:
        spans, rules, column = [], "", 1
        for group, width in self._groups():
            spans.append(rf"\multicolumn{{{width}}}{{c}}{{{for_latex(group)}}}")
            rules += rf"\cmidrule(lr){{{column}-{column + width - 1}}}" if group else ""
            column += width
        lines = [r"\toprule", *([" & ".join(spans) + r" \\", rules] if rules else [])]
        lines.append(" & ".join(for_latex(label) for _, label in self.headings) + r" \\")
        for r, (same, row) in enumerate(self.shown_rows()):
            lines += [r"\midrule"] if r == 0 or same == 0 and self.stubs > 2 else []
            lines.append(" & ".join(map(for_latex, row)) + r" \\")
        caption = re.sub(r"^Table \d+\. ", "", self.caption)  # LaTeX numbers it
        align = "l" * self.stubs + "r" * (len(self.headings) - self.stubs)
        return "\n".join(
            [
                r"\begin{table}[htbp]",
                r"\centering\scriptsize\setlength{\tabcolsep}{3pt}",
                rf"\caption{{{for_latex(caption)}}}",
                rf"\makebox[\linewidth]{{\begin{{tabular}}{{{align}}}",
                *lines,
                r"\bottomrule",
                r"\end{tabular}}",
                r"\end{table}",
                "",
            ]
        )

    def html(self) -> str:
        table = self.filled()
        table = table.condensed() if len(table.within_a_page()) > 1 else table
        parts = "".join(f"<div class=scroll>{part.bare_html()}</div>" for part in table.within_a_page())
        return f"<figure><figcaption>{escape(table.caption)}</figcaption>{parts}</figure>"

    def bare_html(self) -> str:
        kinds = ["text" if self.is_text(k) else "stub" * (k < self.stubs) for k in range(len(self.headings))]

        def cells(tag: str, row: Sequence[str], r: int = -1) -> str:
            own = ("differs" if (r, k) in self.marked else kind for k, kind in enumerate(kinds))
            return "".join(
                f"<{tag}{f' class={kind}' if kind else ''}>{escape(cell)}</{tag}>"
                for kind, cell in zip(own, row, strict=True)
            )

        head = f"<tr>{cells('th', [label for _, label in self.headings])}</tr>"
        if any(group for group, _ in self.headings):
            spans = (f"<th colspan={w}{' class=group' if g else ''}>{escape(g)}</th>" for g, w in self._groups())
            head = f"<tr>{''.join(spans)}</tr>{head}"
        body = "\n".join(
            f"<tr class='{'rule' * (same < self.stubs - 2)} {'published' * ('published' in row[: self.stubs])}'>"
            f"{cells('td', row, r)}</tr>"
            for r, (same, row) in enumerate(self.shown_rows())
        )
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"

    def print(self) -> None:
        from rich import box
        from rich.console import Console
        from rich.table import Table as RichTable
        from rich.text import Text

        filled = self.filled()
        table = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, padding=0)
        for k, (group, label) in enumerate(filled.headings):
            justify: Any = "left" if k < filled.stubs or filled.is_text(k) else "right"
            table.add_column(Text(f"{group}\n{label}"), justify=justify)
        for _, row in filled.shown_rows():
            table.add_row(*map(Text, row), style="dim" if "published" in row[: filled.stubs] else None)
        print(self.caption)
        Console(width=1000).print(table)  # a narrow terminal may wrap a line, but must not cut a number short


def headings(*labels: str, group: str = "") -> list[Heading]:
    return [(group, label) for label in labels]


def number(value: float | None, form: str = ".4g") -> str:
    return "" if value is None or math.isnan(value) else format(value, form)
