"""The R session that a process embeds through rpy2: loading a user's script, and calling its functions."""

import os
import shutil
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from msic.arrays import Floats
from msic.errors import InputError

from . import plugins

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
# The seed makes any random numbers that a script draws while it loads the same in every process.
_LOAD = """function(path, wanted) {
  home <- new.env(parent = globalenv())
  set.seed(1)
  source(path, local = home, chdir = TRUE, encoding = "UTF-8")
  mget(wanted, home, mode = "function", ifnotfound = list(NULL))
}"""
_EXTRA = "the r extra up to R 4.5, or r-new from R 4.6 (pip install '.[r]' or '.[r-new]' in msic's checkout)"


class RError(RuntimeError):
    """An error in R, with R's message."""


class RWarning(UserWarning):
    """A warning in R, with R's message."""


def find_script(script: str | os.PathLike[str], kind: str) -> Path:
    """The script of a method or a scenario. Raises InputError if it, R or rpy2 is missing. It does not start R."""
    if not (shutil.which("R") or os.environ.get("R_HOME")) or find_spec("rpy2") is None:
        raise InputError(f"A {kind} in R needs R (on Debian or Ubuntu: apt install r-base-dev) and then {_EXTRA}.")
    if (path := plugins.find(str(script))) is None:
        raise InputError(f"There is no script {script} in the config folder, its {kind}/ or the working folder.")
    return path


def load_script(script: Path, required: str, optional: str) -> tuple[Any, Any]:
    """Run the script, and return its two functions of these names. The second is None if it lacks that one."""
    try:
        first, second = call(r_function(_LOAD), {"path": str(script), "wanted": [required, optional]})
    except RError as error:
        raise InputError(f"{script.name} cannot be loaded: {error}") from None
    if not callable(first):
        raise InputError(f"{script.name} defines no function {required}.")
    return first, second if callable(second) else None


@cache
def session() -> Any:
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
def r_function(code: str) -> Any:
    return session().evalr(code)


def data_tags(function: Any, usual: Sequence[str], options: Mapping[str, Any]) -> Sequence[str]:
    """Return the names of the R function's arguments under which to pass the data.

    They are the `usual` ones if it has them all, and else its first arguments that are not options. Passing the data by
    position would be unsafe: R matches names by prefix first, and would take an option `t` for `time`.
    """
    names = list(r_function("function(f) as.character(names(formals(f)))")(function))
    if set(usual) <= set(names):
        return usual
    return [name for name in takewhile(lambda name: name != "...", names) if name not in options][: len(usual)]


def call(function: Any, named: Mapping[str, Any], *positional: Any, tags: Sequence[str] = ()) -> Any:
    values = [*positional, *map(_option, named.values())]
    arguments = r_function("list")(**{f".{k}.": value for k, value in enumerate(values)})
    tags = [*tags, *[""] * (len(positional) - len(tags)), *named]
    value, error, warned = r_function(_GUARDED)(function, arguments, session().StrSexpVector(tags))
    for message in warned:
        warnings.warn(message, RWarning, stacklevel=2)
    if len(error):
        raise RError(" ".join(error[0].split()))
    return value


def _option(value: Any) -> Any:
    if isinstance(value, Mapping):
        return r_function("list")(**{str(key): _option(each) for key, each in value.items()})
    if isinstance(value, list | tuple):
        return r_function("list" if any(isinstance(e, list | dict) for e in value) else "c")(*map(_option, value))
    return session().NULL if value is None else value


def vector(values: Floats) -> Any:
    return session().FloatSexpVector.from_memoryview(np.array(values, dtype=float).ravel("F").data)


def by_name(value: Any, fault: str) -> dict[str, Any]:
    """The items of a list or a vector. Raises RError with the `fault` if a name is missing or repeated."""
    names, values = names_of(value), r_function("as.list")(value)
    if len(set(names) - {""}) < len(values):
        raise RError(fault)
    return dict(zip(names, values, strict=True))


def names_of(value: Any) -> list[str]:
    return list(map(str, r_function("function(x) as.character(names(x))")(value)))


def numbers_of(value: Any) -> Floats | None:
    if value is session().NULL:
        return None
    numbers = call(r_function("as.double"), {}, value)
    return np.array(numbers.memoryview()) if len(numbers) else np.empty(0)
