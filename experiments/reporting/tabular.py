"""A table, and its forms: CSV, Markdown, LaTeX, HTML and the terminal."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape

import pandas as pd

from .text import for_latex, for_markdown, to_csv

PAGE = 56  # rows of a LaTeX table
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
    csv_names: Mapping[str, str] = field(default_factory=dict)  # groups that keep a released name in the CSV file

    def _labels(self) -> list[str]:
        return [f"{group} {label}".strip() for group, label in self.headings]

    def _groups(self) -> list[tuple[str, int]]:
        return [(group, len(list(run))) for group, run in itertools.groupby(g for g, _ in self.headings)]

    def _shown(self) -> Iterator[tuple[int, list[str]]]:
        """Each row as displayed, with the number of its labels that repeat the row above."""
        above: Sequence[str] = []
        for r, row in enumerate(self.rows):
            same = next((k for k in range(self.stubs - 1) if row[: k + 1] != above[: k + 1]), self.stubs - 1)
            yield (same, ["" if k < same else cell + "*" * ((r, k) in self.marked) for k, cell in enumerate(row)])
            above = row

    def files(self) -> dict[str, str]:
        names = [f"{self.csv_names.get(group, group)} {label}".strip() for group, label in self.headings]
        csv = to_csv(pd.DataFrame(list(self.rows), columns=names))
        return {f"{self.name}.csv": csv, f"{self.name}.md": self.markdown(), f"{self.name}.tex": self.latex()}

    def markdown(self) -> str:
        rule = [":--" if k < self.stubs else "--:" for k in range(len(self.headings))]
        rows = [list(map(for_markdown, row)) for row in (self._labels(), *(row for _, row in self._shown()))]
        lines = ["| " + " | ".join(row) + " |" for row in (rows[0], rule, *rows[1:])]
        return "\n".join([for_markdown(self.caption), "", *lines, ""])

    def latex(self) -> str:
        """Needs the booktabs package. A table too long for a page becomes several."""
        if len(self.rows) > PAGE:
            first = replace(self, rows=self.rows[:PAGE])
            rest = replace(
                self, caption="Continued.", rows=self.rows[PAGE:], marked={(r - PAGE, k) for r, k in self.marked}
            )
            return first.latex() + "\\clearpage\n" + rest.latex()
        spans, rules, column = [], "", 1
        for group, width in self._groups():
            spans.append(rf"\multicolumn{{{width}}}{{c}}{{{for_latex(group)}}}")
            rules += rf"\cmidrule(lr){{{column}-{column + width - 1}}}" if group else ""
            column += width
        lines = [r"\toprule", *([" & ".join(spans) + r" \\", rules] if rules else [])]
        lines.append(" & ".join(for_latex(label) for _, label in self.headings) + r" \\")
        for r, (same, row) in enumerate(self._shown()):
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
        def cells(tag: str, row: Sequence[str], r: int = -1) -> str:
            kinds = ("stub" if k < self.stubs else "differs" if (r, k) in self.marked else "" for k in range(len(row)))
            return "".join(
                f"<{tag}{f' class={kind}' if kind else ''}>{escape(cell)}</{tag}>"
                for kind, cell in zip(kinds, row, strict=True)
            )

        head = f"<tr>{cells('th', [label for _, label in self.headings])}</tr>"
        if any(group for group, _ in self.headings):
            spans = (f"<th colspan={w}{' class=group' if g else ''}>{escape(g)}</th>" for g, w in self._groups())
            head = f"<tr>{''.join(spans)}</tr>{head}"
        body = "\n".join(
            f"<tr class='{'rule' * (same < self.stubs - 2)} {'published' * ('published' in row[: self.stubs])}'>"
            f"{cells('td', row, r)}</tr>"
            for r, (same, row) in enumerate(self._shown())
        )
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f"<figure><figcaption>{escape(self.caption)}</figcaption><div class=scroll>{table}</div></figure>"

    def print(self) -> None:
        from rich import box
        from rich.console import Console
        from rich.table import Table as RichTable
        from rich.text import Text

        table = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, padding=0)
        for k, (group, label) in enumerate(self.headings):
            table.add_column(Text(f"{group}\n{label}"), justify="left" if k < self.stubs else "right")
        for _, row in self._shown():
            table.add_row(*map(Text, row), style="dim" if "published" in row[: self.stubs] else None)
        print(self.caption)
        Console(width=1000).print(table)  # a narrow terminal may wrap a line, but must not cut a number short


def headings(*labels: str, group: str = "") -> list[Heading]:
    return [(group, label) for label in labels]


def number(value: float | None, form: str = ".4g") -> str:
    return "" if value is None or math.isnan(value) else format(value, form)
