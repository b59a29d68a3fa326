"""A table in LaTeX, made to fit the page of a plain article. It needs only the booktabs package.

The lines of a long cell are broken here and not by LaTeX, so that the table's width and height are known beforehand.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from .tabular import Table
from .text import Marked, for_latex

LINE, PAGE = 345.0, 530.0  # points: an article's width, and its height less a margin for error
GAP = 6.0  # points between two columns
RULE = 5.5  # points that a rule takes, with the space around it
HEADING = 14  # digits in a line of a heading, unless one word is longer
CAPTION = 60  # digits in a line of the caption
MOST_LINES = 40  # of one cell. The rest of a longer one is cut, since a row cannot run over two pages
BOLD = 1.16  # how much wider bold type is
_WIDTHS = {  # in digits, rounded up. Any other small letter takes 1.15, and any other character 1.7
    **dict.fromkeys("0123456789aceosrgzI*/", 1.0),
    **dict.fromkeys("()[]_ftj", 0.85),
    **dict.fromkeys(" .,:;'il", 0.7),
    **dict.fromkeys("mwæœ", 1.7),
    **dict.fromkeys("MWÆŒ∞—→←", 2.1),
    "…": 2.7,
}


class Style(NamedTuple):
    size: str  # LaTeX's name
    digit: float  # a digit's width in points
    line: float  # a line's height in points
    wrap: int = 26  # digits in a line of a cell


_SCRIPT, _TINY = Style("scriptsize", 3.99, 8), Style("tiny", 3.41, 6)
_WHOLE = (Style("small", 4.63, 11), Style("footnotesize", 4.25, 9.5), _SCRIPT, _SCRIPT._replace(wrap=18))
_SPLIT = (*(_SCRIPT._replace(wrap=k) for k in (26, 18, 12)), *(_TINY._replace(wrap=k) for k in (12, 8, 5)))


def latex(table: Table) -> str:
    """It takes the largest type that fits. A table that is still too wide, or too long, becomes several."""
    table = table.filled()
    if not isinstance(table.caption, Marked):  # LaTeX numbers the table itself
        table = replace(table, caption=re.sub(r"^Table \d+\. ", "", table.caption))
    style, parts = _fitted(table)
    pages = [page for part in parts for page in _pages(part, style)]
    later = [replace(page, caption="Continued.", label="") for page in pages[1:]]
    return "\\clearpage\n".join(_float(page, style) for page in (pages[0], *later))


def _fitted(table: Table) -> tuple[Style, list[Table]]:
    """The first style in which the table fits the line whole, or else in parts that repeat the rows' labels."""
    for style in _WHOLE:
        if _width(table, style) <= LINE:
            return style, [table]
    for style in _SPLIT:
        parts = table.split(partial(_width, table, style), LINE)
        leaves_room = _width(table, style, range(table.stubs)) <= 0.75 * LINE or len(parts) == 1
        if leaves_room and all(_width(part, style) <= LINE for part in parts):
            break
    return style, parts


def _pages(table: Table, style: Style) -> Iterator[Table]:
    """The table's rows, as many at a time as a page holds."""

    def height(row: Sequence[str]) -> float:
        return style.line * max((len(_lines(cell, style.wrap)) for cell in row), default=1)

    header = [*table.group_rows(), [(heading[-1], 1) for heading in table.headings]]
    depths = (max((len(_heading(text, style, count)) for text, count in row), default=1) for row in header)
    room = PAGE - sum(style.line * depth + RULE for depth in depths) - 2 * RULE
    room -= 10 + 12 * (1 + (_digits(table.caption) + 10) // CAPTION)  # a line of the caption takes 12 points
    start, used = 0, 0.0
    for r, (same, shown) in enumerate(table.shown_rows()):
        used += height(shown) + (RULE if _has_rule(table, same) else 0)
        if used > room and r > start:
            yield _rows(table, start, r)
            start, used = r, height(table.rows[r])  # a page's first row shows all its labels
    yield _rows(table, start, len(table.rows))


def _rows(table: Table, start: int, stop: int) -> Table:
    marked, bold = ({(r - start, k) for r, k in cells if start <= r < stop} for cells in (table.marked, table.bold))
    return replace(table, rows=table.rows[start:stop], marked=marked, bold=bold)


def _has_rule(table: Table, same: int) -> bool:
    """Whether a rule comes above a row that repeats `same` labels of the row before it."""
    return same == 0 and table.stubs > 2


def _digits(text: str) -> float:
    """A generous estimate of the text's width, in digits. A command in a user's LaTeX counts as one wide letter."""
    if isinstance(text, Marked):
        return _plain_digits(re.sub(r"[{}$^]", "", re.sub(r"\\[a-zA-Z]+", "X", text.latex)))
    return _plain_digits(text)


@lru_cache(maxsize=1 << 16)
def _plain_digits(text: str) -> float:
    return sum(_WIDTHS.get(each, 1.15 if each.islower() and each.isascii() else 1.7) for each in text)


def _pieces(word: str, most: float) -> list[str]:
    """A word in pieces of at most that width, broken after punctuation if it has any. A number stays whole."""
    if _digits(word) <= most or re.fullmatch(r"[-+\d.,e%*()\[\]]{1,20}", word):
        return [word]
    pieces = [""]
    for part in re.split(r"(?<=[_.,:/=(-])", word):
        for unit in [part] if _digits(part) <= most else part:
            if pieces[-1] and _digits(pieces[-1] + unit) > most:
                pieces.append("")
            pieces[-1] += unit
    return pieces


def _lines(text: str, most: float, longest_word: float = 0) -> list[str]:
    """The text in lines of at most that many digits. A user's own LaTeX is never broken."""
    if isinstance(text, Marked) or _digits(text) <= most:
        return [text]
    lines: list[str] = []
    for word in text.split():
        first, *others = _pieces(word, max(most, longest_word))
        if lines and _digits(f"{lines[-1]} {first}") <= most:
            first = f"{lines.pop()} {first}"
        lines += [first, *others]
    return [*lines[:MOST_LINES], "..."] if len(lines) > MOST_LINES else lines or [""]


def _heading(text: str, style: Style, columns: int = 1) -> list[str]:
    return _lines(text, min(HEADING, style.wrap) * min(columns, 3), style.wrap)


def _width(table: Table, style: Style, columns: Sequence[int] | None = None) -> float:
    """Of these columns or of all, in points. A group's heading may be wider than its columns together."""

    def points(lines: list[str]) -> float:
        return style.digit * max(map(_digits, lines))

    def cell(r: int, k: int) -> float:
        text = f"{table.rows[r][k]}*" if (r, k) in table.marked else table.rows[r][k]
        return points(_lines(text, style.wrap)) * (BOLD if (r, k) in table.bold else 1)

    columns = range(len(table.headings)) if columns is None else columns
    widths = [
        GAP + max([points(_heading(table.headings[k][-1], style)), *(cell(r, k) for r in range(len(table.rows)))])
        for k in columns
    ]
    for groups in reversed(replace(table, headings=[table.headings[k] for k in columns]).group_rows()):
        end = 0
        for group, count in groups:
            end += count
            needed = points(_heading(group, style, count)) + GAP
            widths[end - 1] += max(0.0, needed - sum(widths[end - count : end]))
    return sum(widths)


def _stacked(lines: list[str], side: str, anchor: str) -> str:
    """Lines as one cell. `anchor` is t or b, for whether its top or its bottom line is level with the row."""
    body = r"\\".join(map(for_latex, lines))
    return body if len(lines) == 1 else rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def running_text(text: str) -> str:
    """For a caption or a paragraph. LaTeX breaks their lines itself, but must be told where to break a long word."""
    if isinstance(text, Marked):
        return text.latex
    return " ".join(r"\allowbreak{}".join(map(for_latex, _pieces(word, CAPTION / 2))) for word in text.split(" "))


def _float(table: Table, style: Style) -> str:
    lines = [r"\toprule"]
    for groups in table.group_rows():
        spans, rules, column = [], "", 1
        for group, count in groups:
            spans.append(rf"\multicolumn{{{count}}}{{c}}{{{_stacked(_heading(group, style, count), 'c', 'b')}}}")
            rules += rf"\cmidrule(lr){{{column}-{column + count - 1}}}" if group else ""
            column += count
        lines += [" & ".join(spans) + r" \\", rules]
    sides = ["l" if k < table.stubs or table.is_text(k) else "r" for k in range(len(table.headings))]
    labels = (_stacked(_heading(each[-1], style), side, "b") for each, side in zip(table.headings, sides, strict=True))
    lines.append(" & ".join(labels) + r" \\")
    for r, (same, row) in enumerate(table.shown_rows()):
        if r == 0 or _has_rule(table, same):
            lines.append(r"\midrule")
        cells = (_stacked(_lines(cell, style.wrap), side, "t") for cell, side in zip(row, sides, strict=True))
        lines.append(
            " & ".join(rf"\textbf{{{c}}}" if (r, k) in table.bold else c for k, c in enumerate(cells)) + r" \\"
        )
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            rf"\centering\{style.size}\setlength{{\tabcolsep}}{{{GAP / 2:g}pt}}",
            rf"\caption{{{running_text(table.caption)}}}" + (rf"\label{{{table.label}}}" if table.label else ""),
            rf"\begin{{tabular}}{{{''.join(sides)}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )
