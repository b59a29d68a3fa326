"""Expanding a sweep into variants of a config, and naming its columns."""

import copy
import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

from msic.errors import InputError, suggest

from ..simulation.keys import section
from ..simulation.replicates.records import is_measure
from .settings import Settings

KeyPath = tuple[str, ...]
Swept = tuple[dict[str, Any], dict[str, Any]]  # a config, and the swept values that it was given

# Columns of summary.csv and parameters.csv, and of the packaged measures. A record's own are reserved too.
_TAKEN = re.compile(
    r"mse|\w+_share|(mse|gamma|beta)_\w+|part|term|truth|mean|bias|sd|rmse|model_sd|coverage|width|compared|with_interval"
    r"|auc|test_mse|ise_\w+"
)


def count(owner: KeyPath, settings: Settings) -> int:
    return math.prod(len(values) for path, values in settings.sweep.items() if path[:2] == owner)


def sweep_columns(settings: Settings) -> dict[KeyPath, str]:
    """A column per swept path: its last part, or as many parts as it takes to be unambiguous."""
    groups = {"scenario": settings.scenarios, "method": settings.methods}
    columns = {}
    for path in settings.sweep:
        name = ".".join(("sweep", *path))
        if path[0] not in groups or len(path) < 3:
            raise InputError(f"{name}: sweep scenario.NAME.KEY or method.NAME.OPTION. For seeds, use -m seed=1,2.")
        if path[1] not in groups[path[0]]:
            raise InputError(f"{name}: {path[1]!r} is not a {path[0]} of this run. {suggest(path[1], groups[path[0]])}")
        # Two methods never share a row, nor do two scenarios, so those may share a column.
        rivals = [other for other in settings.sweep if other != path and (other[0] != path[0] or other[1] == path[1])]
        parts = 1 + bool(_TAKEN.fullmatch(path[-1]) or not is_measure(path[-1]) or path[-1].isdigit())
        while any(other[-parts:] == path[-parts:] for other in rivals):
            parts += 1
        columns[path] = ".".join(path[-parts:])
    return columns


def variants(owner: KeyPath, spec: Any, settings: Settings, columns: dict[KeyPath, str]) -> Iterator[Swept]:
    paths = [path for path in settings.sweep if path[:2] == owner]
    for values in itertools.product(*(settings.sweep[path] for path in paths)):
        variant, swept = copy.deepcopy(section(spec, ".".join(owner))), {}
        for path, value in zip(paths, values, strict=True):
            _assign(variant, path, value)
            if path[2] != "lambda_c":
                swept[columns[path]] = value if isinstance(value, int | float | str) else str(value)
        yield variant, swept


def _assign(spec: Any, path: KeyPath, value: Any) -> None:
    for depth, part in enumerate(path[2:], 3):
        last = depth == len(path)
        key: Any = int(part) if isinstance(spec, list) and part.isdigit() else part
        known = range(len(spec)) if isinstance(spec, list) else spec if isinstance(spec, dict) else []
        if key not in known and not (last and isinstance(spec, dict)):  # a new key is checked by its owner
            raise InputError(f"sweep.{'.'.join(path[:depth])}: unknown key. {suggest(part, known)}")
        if last:
            spec[key] = value
        else:
            spec = spec[key]
