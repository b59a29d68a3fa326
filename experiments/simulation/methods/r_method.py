"""A method written in R."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from ..loading.r_frames import to_r
from ..loading.r_session import (
    RError,
    by_name,
    call,
    data_tags,
    find_script,
    load_script,
    names_of,
    numbers_of,
    r_function,
    session,
    vector,
)
from .r_names import by_field, names_a_field

_MATRIX = "function(values, rows, names) matrix(values, rows, length(names), dimnames = list(NULL, names))"
_UNNAMED = "estimates must be a list with a name for each value."
_SAMPLE = ("time", "event", "X", "Z")
_scripts: dict[Path, tuple[Any, Any]] = {}  # each loaded script's fit and predict_cure


class RMethod:
    """The method that an R script defines, by `fit(time, event, X, Z, ...)` and perhaps `predict_cure(model, X)`.

    With `fit(sample, ...)` it gets the whole data frame instead.
    `fit` returns a list, which may hold gamma, beta, intercept, converged, se and estimates. Options are passed to it.
    """

    def __init__(self, script: str | os.PathLike[str], **options: Any) -> None:
        self.script, self.options = find_script(script, "method"), options

    def source_text(self) -> str:
        return self.script.read_text("utf-8", "replace")

    def unload(self) -> None:
        """Have the script run again at its next use."""
        _scripts.pop(self.script, None)

    def set_up(self) -> None:
        """Start R, and run the script."""
        fit, predict = load_script(self.script, "fit", "predict_cure")
        # A script that neither predicts nor gives estimates has most likely misspelt predict_cure.
        if predict is None and "estimates" not in self.source_text():
            raise InputError(f"{self.script.name} defines no function predict_cure, and gives no estimates.")
        _scripts[self.script] = fit, predict

    def fit_arrays(self, time: Floats, event: Floats, X: Floats, Z: Floats | None = None) -> Self:
        Z = np.empty((len(X), 0)) if Z is None else Z
        return self._fit(_SAMPLE, vector(time), vector(event), _matrix(X, "x"), _matrix(Z, "z"))

    @property
    def fit_sample(self) -> Callable[[Any], Self]:
        """The function that fits a DataFrame.

        Raises AttributeError unless the script's fit takes `sample` first, so that `hasattr` tells which form it has.
        """
        if data_tags(self._script_fit(), _SAMPLE, self.options)[:1] != ["sample"]:
            raise AttributeError(f"The fit of {self.script.name} does not take the whole sample.")
        return lambda sample: self._fit(["sample"], to_r(sample))

    def _script_fit(self) -> Any:
        if self.script not in _scripts:
            self.set_up()
        return _scripts[self.script][0]

    def _fit(self, usual: Sequence[str], *data: Any) -> Self:
        fit = self._script_fit()
        r_function("set.seed")(int(np.random.randint(2**31 - 1)))  # a run seeds numpy's generator for each fit
        self._model = model = call(fit, self.options, *data, tags=data_tags(fit, usual, self.options))
        r = session()
        if not isinstance(model, r.ListSexpVector):
            raise RError("fit must return a list.")
        parts = {} if model.names is r.NULL else dict(zip(model.names, model, strict=True))
        self.gamma_, self.beta_, intercept, converged, se = (
            numbers_of(parts.get(name, r.NULL)) for name in ("gamma", "beta", "intercept", "converged", "se")
        )
        # R's names for the numbers. drop() gives those of a matrix with one row or column too.
        self.labels = {key: names_of(r_function("drop")(parts.get(key, r.NULL))) for key in ("gamma", "beta", "se")}
        self.intercept_ = None if intercept is None else intercept.item()
        self.converged_ = converged is None or converged.item() == 1
        self.summary = None if se is None else {"se": se}
        self.estimates_ = _estimates(parts["estimates"], self.source_text()) if "estimates" in parts else None
        return self

    @property
    def predict_cure_probability(self) -> Callable[[Floats], Floats | None]:
        """The function from X to cure probabilities, which calls the script's predict_cure.

        Raises AttributeError if the script has none, so that `hasattr` tells whether this method predicts.
        """
        if not callable(predict := _scripts.get(self.script, (None, None))[1]):
            raise AttributeError(f"{self.script.name} defines no function predict_cure.")
        return lambda X: numbers_of(call(predict, {}, self._model, _matrix(X, "x")))


def _matrix(values: Floats, letter: str) -> Any:
    rows, columns = np.shape(values)
    return r_function(_MATRIX)(
        vector(values), rows, session().StrSexpVector([f"{letter}{k + 1}" for k in range(columns)])
    )


def _estimates(value: Any, script: str) -> dict[str, Any]:
    """Return R's named list or vector of estimands as a dict.

    Each value is an array of numbers, or a dict of them if the estimand has named parts, such as se and p.
    """
    return {name: _estimand(each, script) for name, each in by_name(value, _UNNAMED).items()}


def _estimand(value: Any, script: str) -> Any:
    names = names_of(value)
    if len(names) > 1 or (names and names_a_field(names[0], script)):
        return by_field({name: numbers_of(each) for name, each in by_name(value, _UNNAMED).items()})
    return numbers_of(value)
