"""A method written in R. Each worker embeds one R session, through rpy2."""

import os
import shutil
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path
from typing import Any, Self

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from ..loading import plugins
from .r_names import by_field, names_a_field

# Calls f, and returns its value, its error's message and its warnings. The arguments are passed by name, so that
# R never has a call with a whole matrix in it to deparse.
_GUARDED = """function(f, arguments, tags) {
  warned <- character()
  call <- as.call(c(quote(f), stats::setNames(lapply(names(arguments), as.name), tags)))
  note <- function(w) { warned <<- c(warned, conditionMessage(w)); invokeRestart("muffleWarning") }
  outcome <- tryCatch(
    list(withCallingHandlers(eval(call, c(list(f = f), arguments), globalenv()), warning = note), character()),
    error = function(e) list(NULL, conditionMessage(e)))
  c(outcome, list(warned))
}"""
_LOAD = """function(path) {
  home <- new.env(parent = globalenv())
  source(path, local = home, chdir = TRUE, encoding = "UTF-8")
  mget(c("fit", "predict_cure"), home, mode = "function", ifnotfound = list(NULL))
}"""
_MATRIX = "function(values, rows, names) matrix(values, rows, length(names), dimnames = list(NULL, names))"
_EXTRA = "the r extra up to R 4.5, or r-new from R 4.6 (pip install '.[r]' or '.[r-new]' in msic's checkout)"
_SAMPLE = ("time", "event", "X", "Z")
_scripts: dict[Path, tuple[Any, Any]] = {}  # each loaded script's fit and predict_cure


class RError(RuntimeError):
    """An error in R, with R's message."""


class RWarning(UserWarning):
    """A warning in R, with R's message."""


class RMethod:
    """The method that an R script defines, by `fit(time, event, X, Z, ...)` and perhaps `predict_cure(model, X)`.

    `fit` returns a list, which may hold gamma, beta, intercept, converged, se and estimates. Options are passed to it.
    """

    def __init__(self, script: str | os.PathLike[str], **options: Any) -> None:
        if not (shutil.which("R") or os.environ.get("R_HOME")) or find_spec("rpy2") is None:
            raise InputError(f"A method in R needs R (on Debian or Ubuntu: apt install r-base-dev) and then {_EXTRA}.")
        if (path := plugins.find(str(script))) is None:
            raise InputError(f"There is no script {script} in the config folder, its method/ or the working folder.")
        self.script, self.options = path, options

    def source_text(self) -> str:
        return self.script.read_text("utf-8", "replace")

    def set_up(self) -> None:
        """Start R, and run the script."""
        try:
            functions = tuple(_call(_function(_LOAD), {"path": str(self.script)}))
        except RError as error:
            raise InputError(f"{self.script.name} cannot be loaded: {error}") from None
        if not callable(functions[0]):
            raise InputError(f"{self.script.name} defines no function fit.")
        # A script that neither predicts nor gives estimates has most likely misspelt predict_cure.
        if not callable(functions[1]) and "estimates" not in self.source_text():
            raise InputError(f"{self.script.name} defines no function predict_cure, and gives no estimates.")
        _scripts[self.script] = functions[0], functions[1]

    def fit_arrays(self, time: Floats, event: Floats, X: Floats, Z: Floats | None = None) -> Self:
        if self.script not in _scripts:
            self.set_up()
        _function("set.seed")(int(np.random.randint(2**31 - 1)))  # a run seeds numpy's generator for each fit
        sample = [
            _vector(time),
            _vector(event),
            _matrix(X, "x"),
            _matrix(np.empty((len(X), 0)) if Z is None else Z, "z"),
        ]
        fit = _scripts[self.script][0]
        self._model = model = _call(fit, self.options, *sample, tags=_sample_tags(fit, self.options))
        r = _session()
        if not isinstance(model, r.ListSexpVector):
            raise RError("fit must return a list.")
        parts = {} if model.names is r.NULL else dict(zip(model.names, model, strict=True))
        self.gamma_, self.beta_, intercept, converged, se = (
            _numbers(parts.get(name, r.NULL)) for name in ("gamma", "beta", "intercept", "converged", "se")
        )
        # R's names for the numbers. drop() gives those of a matrix with one row or column too.
        self.labels = {key: _names(_function("drop")(parts.get(key, r.NULL))) for key in ("gamma", "beta", "se")}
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
        return lambda X: _numbers(_call(predict, {}, self._model, _matrix(X, "x")))


@cache
def _session() -> Any:
    try:
        from rpy2 import rinterface
        from rpy2.rinterface_lib import callbacks
    except Exception as error:  # cffi raises errors of its own when rpy2 and R do not match
        raise InputError(f"rpy2 cannot load this R: {error}. Install {_EXTRA}.") from None

    # Print R's messages as ordinary output. rpy2's default would put each fragment of one on a line of its own.
    callbacks.consolewrite_warnerror = callbacks.consolewrite_print
    rinterface.initr(interactive=False)
    return rinterface


@cache
def _function(code: str) -> Any:
    return _session().evalr(code)


def _sample_tags(fit: Any, options: Mapping[str, Any]) -> Sequence[str]:
    """Return the names of the R function's arguments under which to pass time, event, X and Z.

    They are those four if `fit` has them all, and else its first arguments that are not options. Passing the sample by
    position would be unsafe: R matches names by prefix first, and would take an option `t` for `time`.
    """
    names = list(_function("function(f) as.character(names(formals(f)))")(fit))
    if set(_SAMPLE) <= set(names):
        return _SAMPLE
    return [name for name in takewhile(lambda name: name != "...", names) if name not in options][: len(_SAMPLE)]


def _call(function: Any, named: Mapping[str, Any], *positional: Any, tags: Sequence[str] = ()) -> Any:
    values = [*positional, *map(_option, named.values())]
    arguments = _function("list")(**{f".{k}.": value for k, value in enumerate(values)})
    tags = [*tags, *[""] * (len(positional) - len(tags)), *named]
    value, error, warned = _function(_GUARDED)(function, arguments, _session().StrSexpVector(tags))
    for message in warned:
        warnings.warn(message, RWarning, stacklevel=2)
    if len(error):
        raise RError(" ".join(error[0].split()))
    return value


def _option(value: Any) -> Any:
    if isinstance(value, Mapping):
        return _function("list")(**{str(key): _option(each) for key, each in value.items()})
    if isinstance(value, list | tuple):
        return _function("list" if any(isinstance(e, list | dict) for e in value) else "c")(*map(_option, value))
    return _session().NULL if value is None else value


def _vector(values: Floats) -> Any:
    return _session().FloatSexpVector.from_memoryview(np.array(values, dtype=float).ravel("F").data)


def _matrix(values: Floats, letter: str) -> Any:
    rows, columns = np.shape(values)
    return _function(_MATRIX)(
        _vector(values), rows, _session().StrSexpVector([f"{letter}{k + 1}" for k in range(columns)])
    )


def _estimates(value: Any, script: str) -> dict[str, Any]:
    """Return R's named list or vector of estimands as a dict.

    Each value is an array of numbers, or a dict of them if the estimand has named parts, such as se and p.
    """
    return {name: _estimand(each, script) for name, each in _by_name(value).items()}


def _estimand(value: Any, script: str) -> Any:
    names = _names(value)
    if len(names) > 1 or (names and names_a_field(names[0], script)):
        return by_field({name: _numbers(each) for name, each in _by_name(value).items()})
    return _numbers(value)


def _by_name(value: Any) -> dict[str, Any]:
    """Raises RError if a name is missing or repeated."""
    names, values = _names(value), _function("as.list")(value)
    if len(set(names) - {""}) < len(values):
        raise RError("estimates must be a list with a name for each value.")
    return dict(zip(names, values, strict=True))


def _names(value: Any) -> list[str]:
    return list(map(str, _function("function(x) as.character(names(x))")(value)))


def _numbers(value: Any) -> Floats | None:
    if value is _session().NULL:
        return None
    numbers = _call(_function("as.double"), {}, value)
    return np.array(numbers.memoryview()) if len(numbers) else np.empty(0)
