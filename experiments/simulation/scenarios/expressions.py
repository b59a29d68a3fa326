"""A parameter that is a formula of earlier covariates, such as expit(2 * x)."""

import ast
from collections.abc import Collection
from typing import Any

import numpy as np
from scipy import special

from msic.arrays import Floats
from msic.errors import InputError, suggest

from .terms import Columns

FUNCTIONS: dict[str, Any] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "abs", "sin", "cos", "tanh", "floor", "where")},
    **{"minimum": np.minimum, "maximum": np.maximum, "expit": special.expit, "logit": special.logit},
    **{"ifelse": np.where, "pmin": np.minimum, "pmax": np.maximum, "plogis": special.expit, "pnorm": special.ndtr},
}
_SYNTAX = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.Name, ast.Constant, ast.Load)
_OPERATORS = (ast.operator, ast.unaryop, ast.cmpop)


class Expression:
    """Arithmetic, comparisons and calls of FUNCTIONS, as in Python. R's ^ is a power too."""

    def __init__(self, text: str, path: str, earlier: Collection[str], later: Collection[str]) -> None:
        self._what = f"{path}: {text!r}"
        try:
            tree = ast.parse(text.strip().replace("^", "**"), mode="eval")
        except (SyntaxError, ValueError, RecursionError):
            raise InputError(f"{self._what} is not a number or a formula.") from None
        nodes = list(ast.walk(tree))
        if not all(isinstance(node, (*_SYNTAX, *_OPERATORS)) for node in nodes):
            raise InputError(f"{self._what} may have only arithmetic, comparisons and {', '.join(FUNCTIONS)}.")
        called = [node.func for node in nodes if isinstance(node, ast.Call)]
        self.covariates = [node.id for node in nodes if isinstance(node, ast.Name) and node not in called]
        for name in self.covariates:
            if name not in earlier:
                why = "It comes too late: move it up." if name in later else suggest(name, earlier)
                raise InputError(f"{self._what} names {name}, which is not an earlier covariate. {why}")
        for function in called:
            if (name := ast.unparse(function)) not in FUNCTIONS:
                raise InputError(f"{self._what} calls the unknown function {name}. {suggest(name, FUNCTIONS)}")
        self.texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
        for node in nodes:
            if isinstance(node, ast.Constant) and type(node.value) is int:
                node.value = float(node.value)  # a power of whole numbers could fill the memory
        self._code = compile(tree, path, "eval")

    def __call__(self, columns: Columns) -> Floats:
        names = FUNCTIONS | {name: columns[name] for name in self.covariates}
        try:
            with np.errstate(all="ignore"):
                return np.asarray(eval(self._code, {"__builtins__": {}}, names), dtype=float)
        except (TypeError, ValueError, ArithmeticError) as error:
            hint = " Compare a factor with a level, as in (stage == 'II')."
            raise InputError(f"{self._what} cannot be computed: {error}.{hint}") from None
