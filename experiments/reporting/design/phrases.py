"""Sentences with formulas, as plain text that also knows its LaTeX. A user's words are never read as LaTeX."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..latex import running_text
from ..text import Marked, for_latex, joined

MOST_ITEMS = 12  # of a list in a sentence
_SYMBOLS = {
    "−": "-",
    "×": r"\times ",
    "₀": "_0",
    "ᵤ": "_u",
    "²": "^2",
    "³": "^3",
    "θ": r"\theta ",
    "λ": r"\lambda ",
    "Φ": r"\Phi ",
}
_FUNCTIONS = re.compile(r"\b(expit|exp|log|tanh|rate|shape|scale|mu|sigma|low|high)\b")


def say(template: str, *values: object) -> str:
    """Put a value in each {} of the template. The template's own formulas stand between dollar signs."""
    parts: list[str] = []
    for k, words in enumerate(template.split("{}")):
        if k:
            parts.append(written(values[k - 1]))
        parts += [_formula(piece) if j % 2 else piece for j, piece in enumerate(words.split("$"))]
    return joined(*parts, between="")


def _formula(text: str) -> Marked:
    latex = _FUNCTIONS.sub(r"\\mathrm{\1}", text.replace("^shape", "^{shape}").replace("^exp(v)", "^{exp(v)}"))
    return Marked.of(text, "$" + "".join(_SYMBOLS.get(each, each) for each in latex) + "$")


def written(value: Any) -> str:
    """A value of a config, for a reader."""
    if isinstance(value, str):
        return Marked.of(value, running_text(value))
    if isinstance(value, Mapping):
        return f"({settings(value)})"
    if isinstance(value, list):
        return f"({series(value, ', ')})"
    return f"{value:.10g}".replace("-", "−") if isinstance(value, float) or type(value) is int else str(value)


def settings(options: Mapping[Any, Any]) -> str:
    return series((f"{key} = {written(value)}" for key, value in options.items()), ", ")


def series(values: Iterable[Any], last: str = " and ", between: str = ", ") -> str:
    """Such as "a, b and c". A long one ends with the count of those that it leaves out."""
    texts = [written(value) for value in values]
    if len(texts) > MOST_ITEMS:
        texts, last = [*texts[: MOST_ITEMS - 1], f"{len(texts) - MOST_ITEMS + 1:,} more"], " and "
    return joined(joined(*texts[:-1], between=between), *texts[-1:], between=last)


def as_latex(paragraphs: Iterable[str]) -> str:
    """For \\input in a plain article. Its lines may stretch, since formulas and names seldom break."""
    return "".join(f"\\begin{{sloppypar}}\n{for_latex(each)}\n\\end{{sloppypar}}\n\n" for each in paragraphs)
