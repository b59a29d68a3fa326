"""Writing text into CSV, Markdown and LaTeX so that it stays text."""

import re
import unicodedata

import pandas as pd

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"×": r"$\times$", "−": "$-$", "≥": r"$\ge$", "∞": r"$\infty$", "±": r"$\pm$", "≤": r"$\le$"},
    **{"≈": r"$\approx$", "≠": r"$\ne$", "√": r"$\surd$", "′": "$'$", "∈": r"$\in$", "ς": r"$\varsigma$"},
    **{chr(ord("₀") + digit): f"$_{digit}$" for digit in range(10)},
    **dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True)),  # LaTeX has no names for these Greek letters
    **{"`": "{}`{}"},  # after ! or ? it would make another character
    **dict.fromkeys(map(chr, (*range(32), 127)), " "),  # line breaks, tabs and other control characters
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


class Marked(str):
    """Words that their writer has marked as LaTeX. Every other format shows the text."""

    latex = ""

    @classmethod
    def of(cls, text: str, latex: str) -> "Marked":
        marked = cls(text)
        marked.latex = latex
        return marked


def joined(*parts: str, between: str = " ") -> str:
    """The parts that are not empty, as one text that keeps their marks."""
    kept = [part for part in parts if part]
    if not any(isinstance(part, Marked) for part in kept):
        return between.join(kept)
    return Marked.of(between.join(kept), for_latex(between).join(map(for_latex, kept)))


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
    if isinstance(text, Marked):
        return text.latex
    if text.startswith("-") and _NUMBER.match(text):
        return "$-$" + for_latex(text[1:])
    composed = unicodedata.normalize("NFC", text)  # pdflatex reads an accented letter only as one character
    escaped = "".join(_greek(each) if each in _GREEK else _LATEX.get(each, each) for each in composed)
    return re.sub("-(?=-)", "-{}", escaped)  # two hyphens would become a dash


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return f"$\\{name.capitalize() if letter.isupper() else name.lower()}$"
