"""The second step for a config: its sweep and cases are expanded into plain configs.

Each plain config is what the same values would give as ordinary overrides.
"""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from msic.errors import InputError, suggest

from ..simulation.keys import as_list, section
from ..simulation.replicates.records import is_measure
from .catalog import NAMED
from .configs import Changes, Config, KeyPath, changed, explained, replacing, resolved, unmarked
from .overrides import listed

Axis = list[Changes]  # the cases, or the values of one swept path. A run crosses its axes
Plain = dict[str, Any]  # a resolved config with no sweep and no cases
_OF_CELLS = {("n",), ("lambda_c",), ("seed",)}
_OF_FITS = {("measure",), ("replicates",), ("intervals",), ("resamples",), ("test_size",), ("alpha",)}
_OF_AXES = {("sweep",), ("cases",)}
# Columns of summary.csv, parameters.csv and estimands.csv, and of the packaged measures. A record's are reserved too.
_TAKEN = re.compile(
    r"mse|\w+_share|(mse|gamma|beta)_\w+|part|term|truth|mean|bias|sd|rmse|model_sd|coverage|width|compared|with_interval"
    r"|estimand|median|outliers|rejection|with_p|auc|test_mse|ise_\w+"
)


class Expanded(NamedTuple):
    """One scenario and one method, at one value of each axis that changes either.

    A swept mapping is merged into its section. Its keys may not go with the rest, as for another law, so a second
    reading follows in which it replaces the section. The first reading that can be run is the one that counts.
    """

    readings: list[Plain]
    scenario_swept: dict[str, Any]  # the swept values that change the samples, by column
    method_swept: dict[str, Any]  # the other swept values
    paths: dict[str, str]  # of both, by column


class Sweep:
    """A path varies only where it has an effect: in its own scenario or method, and in others through ${...}."""

    def __init__(self, config: Config, varied: Sequence[str] = ()) -> None:
        """`varied` are the keys that a multirun varies. Each becomes a sweep of one value, and so gets a column."""
        self._config, self._axes = config, _axes(config)
        self.paths = [path for axis in self._axes for path in dict.fromkeys(path for each in axis for path in each)]
        for path in (tuple(key.split(".")) for key in varied):
            if path[0] in NAMED and len(path) > 2 and path not in self.paths:
                self._axes.append([{path: value_at(config.resolved, path)}])
                self.paths.append(path)
        for path in self.paths:
            _check_path(path, self.paths, config)
        self._reach = {path: _reached(path, config) for path in self.paths}
        everything = set[KeyPath]().union(*self._reach.values())
        self._reach |= {path: everything for path, reach in self._reach.items() if reach & _OF_AXES}
        self._columns = {path: self._column(path) for path in self.paths if len(path) > 1 and path[2] != "lambda_c"}
        self._plain: dict[str, list[Plain]] = {repr({}): [config.resolved]}

    def count(self, scenario: str, method: str) -> int:
        return math.prod(map(len, self._axes_of(scenario, method)))

    def expand(self, scenario: str, method: str) -> Iterator[Expanded]:
        of_scenario, paths = self._reaching(scenario, None), self._reaching(scenario, method)
        for chosen in itertools.product(*self._axes_of(scenario, method)):
            changes = {path: value for each in chosen for path, value in each.items()}
            found = Expanded(self._readings(changes), {}, {}, {})
            for path in filter(self._columns.__contains__, paths):
                is_mapping = isinstance(changes.get(path), Mapping)
                value = unmarked(changes[path]) if is_mapping else value_at(found.readings[0], path)
                labels = found.scenario_swept if path in of_scenario else found.method_swept
                labels[self._columns[path]] = value if isinstance(value, int | float | str) else str(value)
                found.paths[self._columns[path]] = ".".join(path)
            yield found

    def saved(self) -> str:
        """The config as a study's file that runs the same again. A ${...} is kept only if it follows a swept value."""
        plain = [each for readings in self._plain.values() for each in readings]

        def kept(written: Any, value: Any, path: KeyPath) -> Any:
            if isinstance(written, dict):
                return {key: kept(each, value[key], (*path, str(key))) for key, each in written.items()}
            if isinstance(written, list):
                return [kept(each, value[k], (*path, str(k))) for k, each in enumerate(written)]
            if written == value or "${oc.env" in written:
                return value
            return written if path[:1] in _OF_AXES or any(value_at(each, path) != value for each in plain) else value

        # It chooses no files, or their keys would be merged back into sections that were replaced.
        defaults: list[dict[str, list[str]]] = [{f"override /{group}": []} for group in NAMED]
        config = kept(self._config.written, self._config.resolved, ()) | {"out": "."}
        return "# @package _global_\n" + OmegaConf.to_yaml(config | {"defaults": defaults})

    def _readings(self, changes: Changes) -> list[Plain]:
        if (key := repr(changes)) not in self._plain:
            replaced = {path: replacing(value) for path, value in changes.items()}
            readings, errors = [], []
            for each in [changes] if replaced == changes else [changes, replaced]:
                try:
                    readings.append(resolved(changed(self._config.written | {"sweep": {}, "cases": []}, each)))
                except InputError as error:
                    errors.append(error)
            if not readings:
                raise errors[0]
            self._plain[key] = readings
        return self._plain[key]

    def _reaching(self, scenario: str, method: str | None) -> list[KeyPath]:
        """The swept paths that change the scenario's samples or, if a method is given, its fits."""
        sections = {("scenario", scenario), *_OF_CELLS} | ({("method", method), *_OF_FITS} if method else set())
        return [path for path, reach in self._reach.items() if reach & sections]

    def _axes_of(self, scenario: str, method: str) -> list[Axis]:
        paths = self._reaching(scenario, method)
        kept = ([{path: each[path] for path in paths if path in each} for each in axis] for axis in self._axes)
        return [list({repr(each): each for each in axis}.values()) for axis in kept]

    def _column(self, path: KeyPath) -> str:
        """The name of a path's column: its last part, or as many parts as it takes to be unambiguous."""
        # Two methods never share a row, nor do two scenarios, so paths that keep to their own may share a column.
        rivals = [
            other
            for other, reach in self._reach.items()
            if other != path
            and (other[0] != path[0] or len(reach | self._reach[path]) > 2 or reach & self._reach[path])
        ]
        parts = 2 if _TAKEN.fullmatch(path[-1]) or not is_measure(path[-1]) or path[-1].isdigit() else 1
        while any(other[-parts:] == path[-parts:] for other in rivals):
            parts += 1
        return ".".join(path[-parts:])


def written_cases(config: Config) -> list[dict[str, Any]]:
    """Values stay as written here and in `swept_values`, so that a ${...} follows the other swept values."""
    cases = config.written["cases"] if isinstance(config.written["cases"], list) else config.resolved["cases"]
    return [section(case, "Each of the cases") for case in as_list(cases, "cases", may_be_empty=True)]


def swept_values(config: Config) -> dict[KeyPath, list[Any]]:
    found, written = {}, by_path(config.written["sweep"]) if isinstance(config.written["sweep"], Mapping) else {}
    for path, values in by_path(section(config.resolved["sweep"] or {}, "sweep")).items():
        name = ".".join(("sweep", *path))
        if isinstance(values, str) and values.startswith("range("):
            with explained([], None):
                found[path] = as_list(listed(values, name), name)
        elif values is not None:
            found[path] = as_list(written[path] if isinstance(written.get(path), list) else values, name)
    return found


def _axes(config: Config) -> list[Axis]:
    """The cases, then each swept path. Equal values count once."""
    cases = [by_path_in_case(case) for case in written_cases(config)]
    axes = [cases, *([{path: each} for each in values] for path, values in swept_values(config).items())]
    return [[each for k, each in enumerate(axis) if each not in axis[:k]] for axis in axes if axis]


def by_path_in_case(case: Mapping[str, Any]) -> Changes:
    """A case's keys are dotted paths, or are nested as in the config."""
    nested = {key: value for key, value in case.items() if key in NAMED and isinstance(value, Mapping)}
    return by_path(nested) | {tuple(str(key).split(".")): value for key, value in case.items() if key not in nested}


def by_path(tree: Mapping[str, Any], path: KeyPath = ()) -> Changes:
    """The leaves of nested mappings, whose keys may be dotted too."""
    flat: Changes = {}
    for key, value in tree.items():
        here = (*path, *str(key).split("."))
        flat |= by_path(value, here) if isinstance(value, Mapping) else {here: value}
    return flat


def value_at(config: Any, path: KeyPath) -> Any:
    for part in path:
        if isinstance(config, list):
            config = dict(enumerate(config))
        config = {str(key): each for key, each in config.items()}.get(part) if isinstance(config, dict) else None
    return config


def _check_path(path: KeyPath, paths: list[KeyPath], config: Config) -> None:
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
    if path[1] not in (known := config.resolved.get(path[0]) or {}):
        raise InputError(f"{name}: {path[1]!r} is not a {path[0]} of this run. {suggest(path[1], known)}")


def _reached(path: KeyPath, config: Config) -> set[KeyPath]:
    """The sections that change when the path does. They are found by putting a dummy value at the path."""
    named = {(group, name) for group in ("scenario", "method") for name in config.resolved[group]}
    probed = changed(config.written, {path: "<any value>"})
    return {each for each in named | _OF_CELLS | _OF_FITS | _OF_AXES if _differs(probed, each, config)}


def _differs(probed: DictConfig, section: KeyPath, config: Config) -> bool:
    try:
        value = OmegaConf.select(probed, ".".join(section))
        value = OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
    except OmegaConfBaseException:  # a ${...} of the section looks inside the value that the dummy replaced
        return True
    return repr(value) != repr(value_at(config.resolved, section))
