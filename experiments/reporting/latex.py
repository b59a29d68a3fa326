"""A table in LaTeX, made to fit the line of a plain article. It needs only the booktabs package."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from .tabular import Table
from .text import Marked, for_latex

LINE = 345.0  # points
PAGE = 50  # rows, headers included
GAP = 6.0  # points between two columns
DIGIT = {"small": 4.63, "footnotesize": 4.25, "scriptsize": 3.99}  # a digit's width in points, at each size
WRAPPED = 22  # digits: a column of text that would be wider becomes a paragraph
HEADING = 12  # characters in a line of a heading, unless its column is wider


def latex(table: Table) -> str:
    """It takes the largest type that fits. A table that is still too wide, or too long, becomes several."""
    table = table.filled()
    everything = range(len(table.headings))
    size = next((each for each in DIGIT if _width(table, everything, each) <= LINE), "scriptsize")
    parts = table.split(lambda columns: _width(table, columns, size), LINE)
    rows = PAGE * 2 // 3 if size != "scriptsize" or any(_wraps(table, k) for k in everything) else PAGE
    pages = [_rows(part, first, first + rows) for part in parts for first in range(0, max(len(part.rows), 1), rows)]
    later = [replace(page, caption="Continued.", label="") for page in pages[1:]]
    return "\\clearpage\n".join(_float(page, size) for page in (pages[0], *later))


def _rows(table: Table, start: int, stop: int) -> Table:
    marked, bold = ({(r - start, k) for r, k in cells if start <= r < stop} for cells in (table.marked, table.bold))
    return replace(table, rows=table.rows[start:stop], marked=marked, bold=bold)


def _digits(text: str) -> float:
    """A generous estimate of the text's width, in digits."""
    text = (
        re.sub(r"\\[a-zA-Z]+|[{}$^_]", lambda m: "x" if len(m[0]) > 1 else "", text)
        if isinstance(text, Marked)
        else text
    )
    return sum(
        1.0
        if each.isdigit()
        else 0.75
        if each in " .,:;()[]iljft"
        else 1.15
        if each.islower() and each not in "mw"
        else 1.7
        for each in text
    )


def _body(table: Table, k: int) -> float:
    cells = (
        _digits(row[k]) * (1.16 if (r, k) in table.bold else 1) + ((r, k) in table.marked)
        for r, row in enumerate(table.rows)
    )
    return max(cells, default=0.0)


def _wraps(table: Table, k: int) -> bool:
    return table.is_text(k) and _body(table, k) > WRAPPED


def _lines(text: str, columns: int = 1) -> list[str]:
    if isinstance(text, Marked):
        return [text]
    return textwrap.wrap(text, HEADING * min(columns, 3), break_long_words=False, break_on_hyphens=False) or [""]


def _width(table: Table, columns: Sequence[int], size: str) -> float:
    """In points. A group's heading may be wider than its columns together."""
    part = replace(table, headings=[table.headings[k] for k in columns])
    widths = [
        DIGIT[size]
        * max(WRAPPED if _wraps(table, k) else _body(table, k), *map(_digits, _lines(table.headings[k][-1])))
        + GAP
        for k in columns
    ]
    for groups in reversed(part.group_rows()):
        end = 0
        for group, count in groups:
            end += count
            needed = DIGIT[size] * max(map(_digits, _lines(group, count))) + GAP
            widths[end - 1] += max(0.0, needed - sum(widths[end - count : end]))
    return sum(widths)


def _heading(text: str, columns: int = 1, side: str = "c") -> str:
    lines = [for_latex(line) for line in _lines(text, columns)]
    return lines[0] if len(lines) == 1 else rf"\shortstack[{side}]{{" + r"\\".join(lines) + "}"


def _float(table: Table, size: str) -> str:
    lines = [r"\toprule"]
    for groups in table.group_rows():
        spans, rules, column = [], "", 1
        for group, count in groups:
            spans.append(rf"\multicolumn{{{count}}}{{c}}{{{_heading(group, count)}}}")
            rules += rf"\cmidrule(lr){{{column}-{column + count - 1}}}" if group else ""
            column += count
        lines += [" & ".join(spans) + r" \\", rules]
    wrapped = [_wraps(table, k) for k in range(len(table.headings))]
    sides = ["l" if k < table.stubs or wraps else "r" for k, wraps in enumerate(wrapped)]
    lines.append(
        " & ".join(_heading(each[-1], 1, side) for each, side in zip(table.headings, sides, strict=True)) + r" \\"
    )
    paragraph = f"{WRAPPED * DIGIT[size]:.0f}pt"
    for r, (same, row) in enumerate(table.shown_rows()):
        if r == 0 or same == 0 and table.stubs > 2:
            lines.append(r"\midrule")
        cells = [
            rf"\textbf{{{for_latex(cell)}}}" if (r, k) in table.bold else for_latex(cell) for k, cell in enumerate(row)
        ]
        cells = [
            rf"\parbox[t]{{{paragraph}}}{{\raggedright {c}\strut}}" if w and c else c
            for c, w in zip(cells, wrapped, strict=True)
        ]
        lines.append(" & ".join(cells) + r" \\")
    caption = table.caption if isinstance(table.caption, Marked) else re.sub(r"^Table \d+\. ", "", table.caption)
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            rf"\centering\{size}\setlength{{\tabcolsep}}{{{GAP / 2:g}pt}}",
            rf"\caption{{{for_latex(caption)}}}" + (rf"\label{{{table.label}}}" if table.label else ""),
            rf"\begin{{tabular}}{{{''.join(sides)}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )
