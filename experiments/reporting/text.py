"""Writing text into CSV, Markdown and LaTeX so that it stays text."""

import re

import pandas as pd

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"λ": r"$\lambda$", "γ": r"$\gamma$", "β": r"$\beta$", "±": r"$\pm$", "≤": r"$\le$", "\n": " "},
}


def for_spreadsheet(value: object) -> object:
    """A spreadsheet runs text that starts with = + - or @ as a formula, unless an apostrophe comes first."""
    if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) and not _NUMBER.fullmatch(value):
        return "'" + value
    return value


def to_csv(table: pd.DataFrame, header: bool = True) -> str:
    safe = table.copy()
    for k, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biuf":
            safe.isetitem(k, table.iloc[:, k].map(for_spreadsheet))
    safe.columns = pd.Index([for_spreadsheet(name) for name in table.columns])
    return safe.to_csv(index=False, header=header, lineterminator="\n")


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.splitlines()))


def for_latex(text: str) -> str:
    if _NUMBER.fullmatch(text.rstrip("*")) and text.startswith("-"):
        return "$-$" + for_latex(text[1:])
    return "".join(_LATEX.get(character, character) for character in text)
