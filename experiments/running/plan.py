"""From settings to arms: expand the sweeps, and refuse a bad config before any fit."""

import copy
import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from msic import checks
from msic.errors import InputError, suggest
from msic.inputs.validation import check_size

from ..simulation.keys import section
from ..simulation.methods import build_method, options_for
from ..simulation.plugins import fingerprint
from ..simulation.scenario import Scenario
from .arm import Arm, digest
from .configs import packaged
from .settings import MAX_FITS, Settings, censoring_rates

MAX_ARMS = 10_000
Path = tuple[str, ...]
Variant = tuple[dict[str, Any], dict[str, Any]]  # a config, and the swept values that it was given

# Columns of replicates.csv and summary.csv, which a swept option must not be named after.
_TAKEN = re.compile(
    r"scenario|n|lambda_c|method|seed|replicates?|status|message|seconds|failed|not_converged|mse|curve|n_iter"
    r"|intercept|bandwidth|log_likelihood|constant_link|\w+_share|(mse|gamma|beta)_\w+"
)


def plan(settings: Settings) -> list[Arm]:
    columns = _sweep_columns(settings)
    _check_total(settings)
    arms = []
    for name, spec in settings.scenarios.items():
        methods = [
            (method, options_for(options, f"method.{method}", name), swept)
            for method, base in settings.methods.items()
            for options, swept in _variants(("method", method), base, settings, columns)
        ]
        method_code = []
        for method, options, _ in methods:
            build_method(method, options, settings.config_dir)
            method_code.append(fingerprint(options["_target_"]))
        for design, scenario_swept in _variants(("scenario", name), spec, settings, columns):
            scenario = Scenario.build(name, design, settings.config_dir)
            rates = _rates(settings, name, design.pop("lambda_c", None))
            _try_out(scenario, max(settings.sizes), rates)
            scenario_code = fingerprint(design["link"].get("_target_"))
            true_link = [scenario.curve_index.round(4).tolist(), scenario.true_curve().round(4).tolist()]
            for n, rate in itertools.product(settings.sizes, rates):
                for (method, options, method_swept), code in zip(methods, method_code, strict=True):
                    identity = [name, n, rate, settings.seed, design, sorted(options.items()), scenario_code, code]
                    arms.append(
                        Arm(
                            key=digest(identity),
                            scenario=name,
                            n=n,
                            lambda_c=rate,
                            method=method,
                            seed=settings.seed,
                            replicates=settings.replicates,
                            design=design,
                            options=options,
                            code=[scenario_code, code],
                            scenario_swept=scenario_swept,
                            method_swept=method_swept,
                            departures=_departures(name, design, method, options),
                            true_link=true_link,
                        )
                    )
    return arms


def _rates(settings: Settings, name: str, own: Any) -> list[float]:
    return settings.rates or censoring_rates(own, f"scenario.{name}.lambda_c")


def _sweep_columns(settings: Settings) -> dict[Path, str]:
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
        parts = 1 + bool(_TAKEN.fullmatch(path[-1]) or path[-1].isdigit())
        while any(other[-parts:] == path[-parts:] for other in rivals):
            parts += 1
        columns[path] = ".".join(path[-parts:])
    return columns


def _check_total(settings: Settings) -> None:
    def variants(group: str, name: str) -> int:
        return math.prod(len(values) for path, values in settings.sweep.items() if path[:2] == (group, name))

    cells = 0
    for name, spec in settings.scenarios.items():
        rates = _rates(settings, name, section(spec, f"scenario.{name}").get("lambda_c"))
        cells += variants("scenario", name) * len(settings.sizes) * len(rates)
    check_total(cells * sum(variants("method", name) for name in settings.methods), settings.replicates)


def check_total(arms: int, replicates: int) -> None:
    checks.whole(arms, "The number of cells times methods (see n, lambda_c and sweep)", 1, MAX_ARMS)
    checks.whole(arms * replicates, "The number of fits (cells times methods times replicates)", 1, MAX_FITS)


def _variants(owner: Path, spec: Any, settings: Settings, columns: dict[Path, str]) -> Iterator[Variant]:
    paths = [path for path in settings.sweep if path[:2] == owner]
    for values in itertools.product(*(settings.sweep[path] for path in paths)):
        variant, swept = copy.deepcopy(section(spec, ".".join(owner))), {}
        for path, value in zip(paths, values, strict=True):
            _assign(variant, path, value)
            if path[2:] != ("lambda_c",):
                swept[columns[path]] = value if isinstance(value, int | float | str) else str(value)
        yield variant, swept


def _assign(spec: Any, path: Path, value: Any) -> None:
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


def _try_out(scenario: Scenario, n: int, rates: list[float]) -> None:
    """Refuse what would otherwise fail in every replicate."""
    check_size(n, len(scenario.covariates.names))
    if 0 in rates and np.isinf(scenario.censoring.end_of_follow_up):
        raise InputError(f"lambda_c = 0 needs scenario.{scenario.name}.censoring.end_of_follow_up.")
    scenario.link(np.linspace(scenario.curve_index[0], scenario.curve_index[-1], 5000) * np.linalg.norm(scenario.gamma))
    scenario.sample(2000, rates[0], 0, 0)


def _departures(name: str, design: dict[str, Any], method: str, options: dict[str, Any]) -> list[str]:
    """Where an arm differs from the packaged configs, which hold the paper's choices."""
    standard = {key: value for key, value in (packaged("scenario", name) or {}).items() if key != "lambda_c"}
    found = [] if design == standard else ["scenario"]
    if (spec := packaged("method", method)) is None:
        return [*found, "method"]
    theirs = options_for(spec, method, name)
    return found + sorted(key for key in {*options, *theirs} if options.get(key) != theirs.get(key))
