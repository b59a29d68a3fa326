"""Reading the keys of a config section, with errors that name the key."""

import inspect
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from typing import Any

from msic.errors import InputError, suggest

_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", re.ASCII)
_HYDRA_ONLY = ("_partial_", "_recursive_", "_convert_")  # keys that Hydra reads beside a _target_, and msic does not


def section(
    value: Any, path: str, required: Collection[str] = (), optional: Collection[str] | None = None
) -> dict[str, Any]:
    """A mapping that has the required keys and, unless `optional` is None, no unknown ones."""
    if not isinstance(value, Mapping):
        raise InputError(f"{path} must be a mapping of keys to values, not {value!r}.")
    prefix = f"{path}." if path else ""
    for key in value:
        if optional is not None and key not in required and key not in optional:
            raise InputError(f"{prefix}{key}: unknown key. {suggest(key, [*required, *optional])}")
    for key in required:
        if key not in value:
            raise InputError(f"{prefix}{key} is missing.")
    return dict(value)


def as_list(value: Any, path: str, may_be_empty: bool = False) -> list[Any]:
    """A list, of which a single value is the shortest."""
    values = [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
    if not values and not may_be_empty:
        raise InputError(f"{path} needs at least one value.")
    return values


def tidied(value: Any) -> Any:
    """A config without its empty keys, and in which '0.1' is 0.1, as programs that quote every value mean it."""
    if isinstance(value, Mapping):
        return {key: tidied(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return [tidied(each) for each in value]
    return float(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value


def takes_data(target: Any, options: Collection[str]) -> bool:
    """Whether it is a function of data, as f(sample) is, and not one that makes an object from the options alone."""
    try:
        first = next(iter(inspect.signature(target).parameters.values()))
    except (TypeError, ValueError, StopIteration):
        return False
    required = first.default is first.empty and first.kind in (first.POSITIONAL_ONLY, first.POSITIONAL_OR_KEYWORD)
    return required and first.name not in options and not isinstance(target, type)


def check_arguments(function: Callable[..., Any], options: Mapping[str, Any], path: str, skip: int = 0) -> None:
    """Check options against the parameters of `function`, whose first `skip` arguments are given by position."""
    if "_args_" in options:
        raise InputError(f"{path}._args_ is only for a _target_ that makes an object. Give these options by name.")
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # a built-in without a signature: calling it will tell
        return
    positional = [each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
    named = positional[skip:] + [each for each in parameters if each.kind is each.KEYWORD_ONLY]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    for key in _HYDRA_ONLY:
        if key in options and not any(each.name == key for each in named):
            message = f"{path}.{key}: msic does not support this key of Hydra's"
            if not takes_any:
                raise InputError(f"{message}. Leave it out.")
            warnings.warn(f"{message}, and passes it on as an ordinary option.", stacklevel=2)
    required = [each.name for each in named if each.default is each.empty]
    section(options, path, required, None if takes_any else [e.name for e in named if e.name not in required])
