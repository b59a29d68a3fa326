"""Checks the Python expressions in a formula by evaluating them on the training rows.

A summary such as np.mean(age) is fixed at its training value, so that a prediction for one row does not depend on
which other rows are predicted with it.
"""

import ast
import numbers
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula, SimpleFormula
from formulaic.parser.types import Factor, Term

from ..errors import InputError
from .functions import FUNCTIONS
from .syntax import PLACEHOLDER, placeholder
from .validation import check_size


class Expressions(ast.NodeTransformer):
    """Replaces each summary of the rows, such as np.mean(age), by a placeholder for its value in training."""

    def __init__(self, frame: pd.DataFrame, shown: Callable[[str], str]) -> None:
        self.rows, self.shown = len(frame), shown
        self.names = FUNCTIONS | {name: frame[name] for name in frame}
        self.summaries: list[tuple[str, Any]] = []  # the text and the value of each
        # True while every expression seen has at most one call, and no attribute or subscript. Such an expression is
        # taken to use only its own row, so `Design` skips its test for that.
        self.rowwise = True

    def settle(self, expression: str) -> SimpleFormula:
        """Return the formula with each summary replaced by its placeholder.

        Raises InputError if a term cannot be computed, if a spline repeats the intercept, or if the matrix would be
        past the size limits. The size is checked here so that such a matrix is never built.
        """
        terms: Any = Formula(expression)
        for term in map(str, terms):
            if re.fullmatch(r"c[rsc]\([^:]*\)", term) and "constraints" not in term:
                raise InputError(
                    f"{self.shown(term)} holds a constant, which the model has already. Write ns(x, df=3) for a "
                    "natural spline, or add constraints='center'."
                )
        settled = {factor: self._factor(factor) for term in terms for factor in term.factors}
        width = sum(np.prod([settled[factor][1] for factor in term.factors], dtype=float) for term in terms)
        check_size(self.rows, int(width) - 1)
        return SimpleFormula([Term(settled[factor][0] for factor in term.factors) for term in terms])

    def _factor(self, factor: Factor) -> tuple[Factor, int]:
        """The factor as it is to be evaluated, and its number of columns."""
        if factor.eval_method is Factor.EvalMethod.LITERAL:
            return factor, 1
        try:
            tree = self.visit(ast.parse(factor.expr, mode="eval").body)
            value = self._value(tree)
        except Exception as error:  # a formula is code, and may raise anything
            raise InputError(f"{self.shown(factor.expr)} cannot be computed: {self._why(factor, error)}") from None
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call | ast.Attribute | ast.Subscript)]
        self.rowwise &= len(calls) <= 1 and all(isinstance(node, ast.Call) for node in calls)
        return Factor(ast.unparse(tree), eval_method=factor.eval_method), self._width(factor, value)

    def _width(self, factor: Factor, value: Any) -> int:
        if isinstance(value, dict):
            return len(value)
        if not isinstance(value, pd.Series | np.ndarray) or np.shape(value)[:1] != (self.rows,):
            raise InputError(f"{self.shown(factor.expr)} does not have a value for each row.")
        if value.ndim == 1 and (factor.expr.startswith(("C(", "factor(")) or value.dtype.kind == "O"):
            return max(len(set(np.asarray(value))) - 1, 1)
        if value.dtype.kind not in "biuf":
            raise InputError(f"{self.shown(factor.expr)} does not give numbers. If it gives labels, wrap it in C().")
        return value.size // self.rows

    def _why(self, factor: Factor, error: Exception) -> str:
        if isinstance(error, InputError) and "\n" not in str(error):
            return str(error)
        if any(mark in factor.expr for mark in ("&", "|", " and ", " or ")):
            return "join comparisons with & or |, and bracket each, as in I((a > 1) & (b < 2))."
        for match in PLACEHOLDER.finditer(factor.expr):
            if match[1] == "column" and self.names[match[0]].dtype.kind == "O":
                return f"{self.shown(match[0])!r} holds labels, not numbers."
        return "check the names and the arguments of its functions."

    def visit(self, node: Any) -> Any:
        if not PLACEHOLDER.search(text := ast.unparse(node)):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow) and "**" in ast.unparse(node.right):
                raise InputError("a tower of powers is too large.")  # Python would work out every digit
            return self.generic_visit(node)
        count = len(self.summaries)
        node = self.generic_visit(node)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            if all(np.asarray(self._value(side)).dtype == bool for side in (node.left, node.right)):
                node.left = ast.BinOp(ast.Constant(1), ast.Mult(), node.left)  # numpy's True + True is True, not 2
        elif isinstance(node, ast.Call | ast.Attribute | ast.Subscript) and self._is_summary(
            value := self._value(node)
        ):
            self.summaries[count:] = [(self.shown(text), value)]  # this summary replaces any that are nested in it
            self.names[name := placeholder("summary", count)] = value
            return ast.Name(name, ast.Load())
        return node

    def _is_summary(self, value: Any) -> bool:
        if isinstance(value, np.ndarray | pd.Series):
            return value.shape[:1] != (self.rows,)
        return isinstance(value, numbers.Number | str)

    def _value(self, node: ast.expr) -> Any:
        return eval(ast.unparse(node), dict(self.names))
