"""Expanding a sweep and its cases into configs, each of which is what the same plain overrides would give."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from msic.errors import InputError, suggest

from ..simulation.replicates.records import is_measure
from .catalog import NAMED
from .configs import changed, settings_of
from .settings import Changes, KeyPath, Settings

T = TypeVar("T")
_OF_CELLS = {("n",), ("lambda_c",), ("seed",)}
_OF_FITS = {("measure",), ("replicates",), ("intervals",), ("resamples",), ("test_size",), ("alpha",)}
_OF_AXES = {("sweep",), ("cases",)}
# Columns of summary.csv, parameters.csv and estimands.csv, and of the packaged measures. A record's are reserved too.
_TAKEN = re.compile(
    r"mse|\w+_share|(mse|gamma|beta)_\w+|part|term|truth|mean|bias|sd|rmse|model_sd|coverage|width|compared|with_interval"
    r"|estimand|median|outliers|rejection|with_p|auc|test_mse|ise_\w+"
)


class Point(NamedTuple):
    """The settings at one value of each axis, and those values by column."""

    settings: Settings
    scenario_swept: dict[str, Any]
    method_swept: dict[str, Any]


class Sweep:
    """A path varies in the arms that it reaches: those of its own scenario or method, and others through ${...}."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._built: dict[str, Settings] = {}
        paths = [path for axis in settings.axes for path in dict.fromkeys(path for each in axis for path in each)]
        for path in paths:
            _check_path(path, paths, settings)
        self._reach = {path: _reached(path, settings) for path in paths}
        everything = set[KeyPath]().union(*self._reach.values())
        self._reach |= {path: everything for path, reach in self._reach.items() if reach & _OF_AXES}
        self._columns = {path: self._column(path) for path in paths if len(path) > 1 and path[2] != "lambda_c"}

    def count(self, scenario: str, method: str | None) -> int:
        return math.prod(map(len, self._axes(scenario, method)))

    def each(self, scenario: str, method: str | None, build: Callable[[Point], T]) -> Iterator[T]:
        """Where a dict's keys do not go with those that it would keep, as for another law, it replaces them all."""
        for chosen in itertools.product(*self._axes(scenario, method)):
            changes = {path: value for each in chosen for path, value in each.items()}
            try:
                yield build(self._point(scenario, method, changes, self._settings.replacing))
            except InputError as error:
                if not any(isinstance(value, Mapping) for value in changes.values()):
                    raise
                try:
                    yield build(self._point(scenario, method, changes, changes))
                except InputError:
                    raise error from None

    def _reaching(self, scenario: str, method: str | None) -> list[KeyPath]:
        sections = {("scenario", scenario), *_OF_CELLS} | ({("method", method), *_OF_FITS} if method else set())
        return [path for path, reach in self._reach.items() if reach & sections]

    def _axes(self, scenario: str, method: str | None) -> list[list[Changes]]:
        paths = self._reaching(scenario, method)
        kept = ([{path: each[path] for path in paths if path in each} for each in axis] for axis in self._settings.axes)
        return [list({repr(each): each for each in axis}.values()) for axis in kept]

    def _point(self, scenario: str, method: str | None, changes: Changes, replacing: Collection[KeyPath]) -> Point:
        key, base = repr((changes, [path in replacing for path in changes])), self._settings
        if changes and key not in self._built:
            config = changed(base.written | {"sweep": {}, "cases": []}, changes, replacing)
            self._built[key] = settings_of(config, base.config_dir)
        point, of_scenario = Point(self._built.get(key, base), {}, {}), self._reaching(scenario, None)
        for path in filter(self._columns.__contains__, self._reaching(scenario, method)):
            value = changes[path] if isinstance(changes.get(path), Mapping) else value_at(point.settings.resolved, path)
            labels = point.scenario_swept if path in of_scenario else point.method_swept
            labels[self._columns[path]] = value if isinstance(value, int | float | str) else str(value)
        return point

    def _column(self, path: KeyPath) -> str:
        """Its last part, or as many parts as it takes to be unambiguous."""
        # Two methods never share a row, nor do two scenarios, so paths that keep to their own may share a column.
        rivals = [
            other
            for other, reach in self._reach.items()
            if other != path
            and (other[0] != path[0] or len(reach | self._reach[path]) > 2 or reach & self._reach[path])
        ]
        parts = 1 + bool(_TAKEN.fullmatch(path[-1]) or not is_measure(path[-1]) or path[-1].isdigit())
        while any(other[-parts:] == path[-parts:] for other in rivals):
            parts += 1
        return ".".join(path[-parts:])


def value_at(config: Any, path: KeyPath) -> Any:
    for part in path:
        config = (
            config[int(part)] if isinstance(config, list) else config.get(part) if isinstance(config, dict) else None
        )
    return config


def _check_path(path: KeyPath, paths: list[KeyPath], settings: Settings) -> None:
    name = ".".join(path)
    if paths.count(path) > 1:
        raise InputError(f"{name} is both swept and in the cases. Keep one.")
    if path in (("n",), ("lambda_c",)):
        return
    if path[0] not in NAMED or len(path) < 3:
        raise InputError(
            f"{name}: a sweep or a case takes scenario.NAME.KEY, method.NAME.OPTION, measure.NAME.OPTION, n or "
            "lambda_c. For seeds, use -m seed=1,2."
        )
    if path[1] not in (known := settings.resolved[path[0]]):
        raise InputError(f"{name}: {path[1]!r} is not a {path[0]} of this run. {suggest(path[1], known)}")


def _reached(path: KeyPath, settings: Settings) -> set[KeyPath]:
    """The sections that change when the path does."""
    named = {(group, name) for group in ("scenario", "method") for name in settings.resolved[group]}
    probed = changed(settings.written, {path: "<any value>"}, ())
    return {each for each in named | _OF_CELLS | _OF_FITS | _OF_AXES if _differs(probed, each, settings)}


def _differs(config: DictConfig, section: KeyPath, settings: Settings) -> bool:
    try:
        value = OmegaConf.select(config, ".".join(section))
        value = OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
    except OmegaConfBaseException:  # it looks inside the changed value
        return True
    return repr(value) != repr(value_at(settings.resolved, section))
