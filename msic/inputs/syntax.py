"""Translates a user's formula into an expression that formulaic reads as it was meant, or raises InputError.

formulaic evaluates a formula as Python. It is given placeholders for the columns, so that nothing in the data,
not even a column's name, is ever evaluated.
"""

import keyword
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from formulaic import Formula
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode

from ..errors import InputError, suggest
from .columns import position
from .functions import FUNCTIONS, INSTEAD

# A column as it stands, the same column directly inside C(), or a summary of the training rows.
PLACEHOLDER = re.compile(r"msic_(column|factor|summary)_(\d+)_")
_MOST_PRODUCTS = 20_000  # the most products of terms that one operator may ask formulaic to form
_TOKENS = r"""
    (?<![\w.])Q\(\s*(?P<mark>["'])(?P<patsy>.*?)(?P=mark)\s*\) | `(?P<quoted>[^`]+)`
  | (?<![\w.])(?!(?:np|contr)\.\w+\s*\()(?P<bare>{names})
      (?! \w | \s*\( | \s*=[^=] | \.(?!\w+\s*\(|(?:values|str|cat)\b) )  # not a function, an argument or a longer name
  | "[^"]*" | '[^']*' | (?<=[\w)\]])\.[a-z]\w* | \d+\.?\d*(?:e[-+]?\d+)? | \.\d+ | [^\W\d]\w*(?=\s*=[^=])  # kept
  | (?P<name>[^\W\d][\w.]*)(?P<call>\s*\()?
  | (?P<power>\^(?!\s*\([^()]*[<>=]))  # but before a comparison it is Python's "exclusive or"
  | (?P<dot>\.) | (?P<foreign>%in%|\(\s*1\s*\|)
"""


def placeholder(kind: str, k: int) -> str:
    return f"msic_{kind}_{k}_"


@dataclass
class Translation:
    """Reads one formula against a table's column names."""

    formula: str | None
    part: str
    header: Sequence[str]
    outcome: Sequence[str]  # the time and status columns, which "." in a formula leaves out
    numeric: Sequence[str] = ()  # the columns of numbers
    mentioned: list[str] = field(default_factory=list)  # placeholder k stands for entry k
    notes: list[str] = field(default_factory=list)

    def expression(self) -> str:
        if not isinstance(self.formula, str | None):
            raise InputError(f"The {self.part} must be a formula such as 'age + C(stage)', not {self.formula!r}.")
        names = {unicodedata.normalize("NFC", name) for name in self.header if any(map(str.isalpha, name))}
        bare = (r"\s+".join(map(re.escape, name.split())) for name in sorted(names, key=len, reverse=True))
        tokens = re.compile(_TOKENS.format(names="|".join(bare) or "(?!)"), re.IGNORECASE | re.VERBOSE)
        text = unicodedata.normalize("NFC", self.formula or "").strip().removeprefix("~").strip() or "1"
        text = tokens.sub(self._token, text)
        return re.sub(r"\b((?:C|factor)\(\s*msic_)column(_\d+_\s*[,)])", r"\1factor\2", text)

    def used(self) -> list[str]:
        """Check the formula, and return the columns of the terms that it keeps."""
        expression = self.expression()
        try:
            self._check(DefaultFormulaParser(include_intercept=False).get_ast(expression))
            kept = {int(k) for _, k in PLACEHOLDER.findall(str(Formula(expression)))}
        except InputError:
            raise
        except Exception as error:  # formulaic's parser passes on whatever Python's raises
            first = str(error).partition("\n")[0]
            known = first.startswith(("Missing operator between", "Unknown operator"))
            raise self._refusal(
                f"{self._shown(first) + ' ' if known else ''}Join its terms with +, : or *, close every bracket and "
                "quote, and put arithmetic and comparisons inside I(), as in I(age > 60)."
            ) from None
        return [name for k, name in enumerate(self.mentioned) if k in kept]

    def _token(self, match: re.Match[str]) -> str:
        if name := match["patsy"] or match["quoted"] or match["bare"]:
            return self._column(name)
        if match["dot"]:  # pandas and R save row numbers in a column without a name
            named = [name for name in self.header if not re.fullmatch(r"|Unnamed: \d+", name)]
            return f"({' + '.join(self._column(name) for name in named if name not in self.outcome) or 1})"
        if match["foreign"]:
            raise self._refusal(INSTEAD["".join(match["foreign"].lower().split())])
        if match["power"]:
            return "**"
        name = match["name"]
        if name == "as.factor":
            return match[0].removeprefix("as.")
        if not name or keyword.iskeyword(name) or name.partition(".")[0] in ("np", "contr"):
            return match[0]
        if match["call"] and name not in FUNCTIONS:
            if "." in name and not name.startswith(("as.", "is.")):
                # In `agee.clip()` the fault may be a misspelt column. If so, this raises the better error.
                self._column(name.partition(".")[0])
            raise self._refusal(f"There is no function {name}(). {INSTEAD.get(name) or suggest(name, FUNCTIONS)}")
        # Any other name is a column, unless it is called or is an argument: a contrast, a type, TRUE or FALSE.
        argument = name in ("TRUE", "FALSE") or isinstance(FUNCTIONS.get(name), type)
        return match[0] if match["call"] or argument else self._column(name)

    def _column(self, name: str) -> str:
        name = self.header[position(self.header, name)]
        if name not in self.mentioned:
            self.mentioned.append(name)
        return placeholder("column", self.mentioned.index(name))

    def _check(self, node: Any) -> list[Any]:
        """Return the terms under a node of the syntax tree.

        Raises InputError where an operator would silently do something other than the user meant, as in a*a, or in a -
        b with no term b, and where it would form too many interactions.
        """
        if not isinstance(node, ASTNode):
            return list(node.to_terms())
        symbol = node.operator.symbol
        if symbol in "~|":
            raise self._refusal("Give the right-hand side only, without '~' or '|'.")
        sides = [self._check(side) for side in node.args]
        left, right = sides if len(sides) == 2 else ([], sides[0])
        if symbol == "+":
            return list(dict.fromkeys([*left, *right]))
        a, b = (self._shown(" + ".join(map(str, side))) for side in (left, right))
        if symbol == "-":
            if absent := [self._shown(str(term)) for term in right if term not in left and term != "1"]:
                raise self._refusal(f"It removes {absent[0]}, a term that it lacks. Subtract inside I(): I(a - b).")
            if "1" in right:
                self.notes.append(
                    f"-1 or 0 in the {self.part} formula has no effect: a factor always has a reference level, and "
                    "a logistic incidence always has an intercept."
                )
            return [term for term in left if term not in right]
        if not (left and right):
            raise SyntaxError
        single = len(left) == len(right) == 1
        if single and (b != "1" if symbol == "**" else set(left[0].factors) & set(right[0].factors)):
            base, power = (a, b) if symbol == "**" else (b, 2)
            raise self._refusal(f"A term crossed with itself is just that term. For a power, write I({base}**{power}).")
        if symbol == "/" and single and a in self.numeric:
            self.notes.append(f"{a}/{b} in the {self.part} formula means {a} + {a}:{b}. A ratio is I({a}/{b}).")
        products = max(len(left), 2) ** min(int(b), 20) if symbol == "**" else math.prod(map(len, sides))
        if products > _MOST_PRODUCTS:
            raise self._refusal("Its interactions are past the limit on covariates.")
        return list(node.to_terms())

    def _shown(self, text: str) -> str:
        return PLACEHOLDER.sub(lambda match: self.mentioned[int(match[2])], text)

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"The {self.part} formula {self.formula!r} cannot be used. {reason}")
