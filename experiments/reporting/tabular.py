"""A table of texts, and its forms as CSV, Markdown, HTML and on the terminal. `latex.py` has one more."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import pandas as pd

from .text import for_markdown, to_csv

LONG = 20  # characters. A longer cell is text, which a page may wrap
PAGE_WIDTH = 140  # characters, in a wide font, of a page of 1,300 pixels
Heading = tuple[str, ...]  # the groups that a column is in, each of which may be empty, and then its own label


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
    bold: set[tuple[int, int]] = field(default_factory=set)
    label: str = ""  # LaTeX's
    is_released: bool = True  # if so, its CSV file keeps the words that release 0.3 had

    def _labels(self) -> list[str]:
        return [" ".join(filter(None, heading)) for heading in self.headings]

    def group_rows(self) -> list[list[tuple[str, int]]]:
        """The rows of the header above the columns' own labels. Each group comes with the number of its columns."""
        rows = []
        for depth in range(1, max(map(len, self.headings), default=0)):
            runs = itertools.groupby(heading[:depth] for heading in self.headings)
            rows.append([(groups[-1], len(list(run))) for groups, run in runs])
        return [row for row in rows if any(group for group, _ in row)]

    def shown_rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row as displayed, with the number of its labels that repeat the row above."""
        above: Sequence[str] = []
        for r, row in enumerate(self.rows):
            same = next((k for k in range(self.stubs - 1) if row[: k + 1] != above[: k + 1]), self.stubs - 1)
            yield (
                same,
                ["" if k < same else f"{cell}*" if (r, k) in self.marked else cell for k, cell in enumerate(row)],
            )
            above = row

    def only(self, kept: Sequence[int]) -> "Table":
        return replace(
            self,
            headings=[self.headings[k] for k in kept],
            rows=[[row[k] for k in kept] for row in self.rows],
            stubs=sum(k < self.stubs for k in kept),
            marked={(r, kept.index(k)) for r, k in self.marked if k in kept},
            bold={(r, kept.index(k)) for r, k in self.bold if k in kept},
        )

    def filled(self) -> "Table":
        """Without its empty columns. Only the CSV file keeps those, for the programs that read it."""
        return self.only([k for k in range(len(self.headings)) if not self.rows or any(row[k] for row in self.rows)])

    def condensed(self) -> "Table":
        """A label that is the same throughout moves to the caption."""
        same = {}
        for k, (*_, label) in enumerate(self.headings if len(self.rows) > 1 else ()):
            first, *others = {row[k] for row in self.rows if row[k] or k < self.stubs}
            if not others and (k < self.stubs or first.isalpha()):
                same[k] = f"{label} = {first}"
        table = self.only([k for k in range(len(self.headings)) if k not in same])
        return replace(table, caption=f"{self.caption} Throughout: {'; '.join(same.values())}.") if same else self

    def is_text(self, k: int) -> bool:
        return any(len(row[k]) > LONG and not row[k].lstrip("-")[:1].isdigit() for row in self.rows)

    def within_a_page(self) -> list["Table"]:
        """A table that is too wide becomes several with the same stubs. A group of columns stays whole."""

        def width(columns: Sequence[int]) -> float:
            words = (
                max(map(len, [*self.headings[k][-1].split(), *(row[k] for row in self.rows), ""])) for k in columns
            )
            group = max(self.headings[columns[0]][:-1], key=len, default="") if columns else ""
            return max(sum(min(each, LONG) + 2.3 for each in words), 1.1 * min(len(group), 2 * LONG) + 2.3)

        return self.split(width, PAGE_WIDTH)

    def split(self, width: Callable[[Sequence[int]], float], most: float) -> list["Table"]:
        """Tables with the same stubs, each as wide as `most` allows. A group of columns stays whole if it can."""
        stubs, parts, used = list(range(self.stubs)), list[list[int]](), math.inf
        for _, run in itertools.groupby(range(self.stubs, len(self.headings)), lambda k: self.headings[k][0] or k):
            whole = list(run)
            for group in [whole] if width(stubs) + width(whole) <= most else [[k] for k in whole]:
                if (used := used + width(group)) > most:
                    parts.append(stubs.copy())
                    used = width(stubs) + width(group)
                parts[-1] += group
        return [self.only(part) for part in parts] or [self]

    def _as_released(self, text: str) -> str:
        for name, released in {"mSIC (paper)": "mSIC", **self.csv_names}.items() if self.is_released else ():
            text = text.replace(name, released)
        return text

    def csv(self) -> str:
        names, *rows = ([self._as_released(text) for text in row] for row in (self._labels(), *self.rows))
        return to_csv(pd.DataFrame(rows, columns=names))

    def markdown(self) -> str:
        rule = [":--" if k < self.stubs else "--:" for k in range(len(self.headings))]
        body = [
            [f"**{for_markdown(cell)}**" if (r, k) in self.bold else for_markdown(cell) for k, cell in enumerate(row)]
            for r, (_, row) in enumerate(self.shown_rows())
        ]
        lines = ["| " + " | ".join(row) + " |" for row in (map(for_markdown, self._labels()), rule, *body)]
        return "\n".join([for_markdown(self.caption), "", *lines, ""])

    def html(self) -> str:
        table = self.filled()
        table = table.condensed() if len(table.within_a_page()) > 1 else table
        parts = "".join(f"<div class=scroll>{part.bare_html()}</div>" for part in table.within_a_page())
        return f"<figure><figcaption>{escape(table.caption)}</figcaption>{parts}</figure>"

    def bare_html(self) -> str:
        kinds = ["text" if self.is_text(k) else "stub" if k < self.stubs else "" for k in range(len(self.headings))]

        def cells(tag: str, row: Sequence[str], r: int = -1) -> str:
            # <b> shows where the report's styles are missing, as in a notebook.
            texts = (f"<b>{escape(c)}</b>" if (r, k) in self.bold else escape(c) for k, c in enumerate(row))
            own = (
                "differs" if (r, k) in self.marked else "best" if (r, k) in self.bold else kinds[k]
                for k in range(len(row))
            )
            return "".join(
                f"<{tag}{f' class={kind}' if kind else ''}>{text}</{tag}>"
                for kind, text in zip(own, texts, strict=True)
            )

        head = ""
        for groups in self.group_rows():
            head += (
                "<tr>"
                + "".join(f"<th colspan={w}{' class=group' if g else ''}>{escape(g)}</th>" for g, w in groups)
                + "</tr>"
            )
        head += f"<tr>{cells('th', [heading[-1] for heading in self.headings])}</tr>"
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
        for k, heading in enumerate(filled.headings):
            justify: Any = "left" if k < filled.stubs or filled.is_text(k) else "right"
            table.add_column(Text("\n".join(heading)), justify=justify)
        for r, (_, row) in enumerate(filled.shown_rows()):
            # A pipe or a log shows no bold, so a mark stands in for it.
            cells = (
                Text(f"▸{cell}", style="bold") if (r, k) in filled.bold else Text(cell) for k, cell in enumerate(row)
            )
            table.add_row(*cells, style="dim" if "published" in row[: filled.stubs] else None)
        print(self.caption)
        Console(width=1000).print(table)  # a narrow terminal may wrap a line, but must not cut a number short


def headings(*labels: str, group: str = "") -> list[Heading]:
    return [(group, label) for label in labels]


def number(value: float | None, form: str = ".4g") -> str:
    return "" if value is None or math.isnan(value) else format(value, form)
