"""Studies from Python: the command line's keys as arguments, with objects where it has names."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import OmegaConf

from msic import checks
from msic.errors import InputError

from . import solving, workflows
from .outputs import Outputs
from .outputs import load as load  # where release 0.3 had it
from .running import configs, overrides, yaml_files
from .running.catalog import NAMED, resolve_config_dir
from .running.entry import cell_name
from .running.plan import scenario_variants
from .running.precedence import command_wins
from .running.settings import NAME, Settings
from .simulation.keys import as_list
from .simulation.loading import objects
from .simulation.replicates.trial import Draw, as_frame
from .simulation.scenarios.samples import own_global_generators


def run(*, config_dir: str | os.PathLike[str] | None = None, **keys: Any) -> Outputs:
    """Run a study, or resume it, and write its folder as `msic run` does.

    The keys are the command line's: study, scenario, method, measure, n, lambda_c, replicates, seed, intervals,
    jobs, out and so on. `scenario`, `method` and `measure` each take a name, a list of names, or a dict from a
    label to a name, a config or an object. A dict changes part of a config, as in `runner={"timeout": 60}`, and
    so does a dotted key, as in `**{"method.msic.bandwidth_scale": 2}`.
    """
    settings = _settings(keys, config_dir)
    if settings.application:
        raise InputError("run() is for simulations. Run the application with msic run study=application.")
    with own_global_generators():
        return workflows.run(settings, quiet=True)


def solve(*, config_dir: str | os.PathLike[str] | None = None, **keys: Any) -> Outputs:
    """Find where the `focus` meets a `goal` as `vary` moves `between` two values, as `msic solve` does.

    The other keys are those of `run`. The result's `solution` has a row for each combination of the other labels.
    """
    settings = _settings(keys, config_dir)
    with own_global_generators():
        return solving.solve(settings, quiet=True)


def simulate(
    scenario: Any,
    n: int | None = None,
    lambda_c: Any = None,
    seed: int = 1,
    replicate: int = 0,
    *,
    config_dir: str | os.PathLike[str] | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """The very sample that a run fits, with what no method sees: `cured`, `cure_probability` and hidden covariates.

    A sample depends on its scenario's label, so label an object as in the run:
    `simulate({"mine": MyScenario()}, n=300)`. Without `lambda_c`, it has the scenario's first rate.
    """
    settings = _settings({"scenario": scenario, "n": n, "lambda_c": lambda_c, "seed": seed, **keys}, config_dir)
    first, *others = scenario_variants(settings)
    if others or len(first.sizes) > 1 or (settings.base.rates and len(first.rates) > 1):
        raise InputError("simulate() draws one sample: give it one scenario, and one value of each key.")
    cell = first.scenario.name, first.sizes[0], next(iter(first.rates)), settings.base.seed
    number = checks.whole(replicate, "replicate", 0)
    with own_global_generators():
        return as_frame(Draw(first.scenario, *cell[1:], number, cell_name(*cell, first.scenario.config), 0).sample)


def _settings(keys: Mapping[str, Any], folder: str | os.PathLike[str] | None) -> Settings:
    """Hydra composes what has a name, and the values that its grammar cannot hold are then put in their places."""
    config_dir, keys = resolve_config_dir(None if folder is None else Path(folder)), dict(keys)
    chosen = {group: _labelled(keys.pop(group), group) for group in NAMED if group in keys}
    chosen_files = [
        f"{key}={_name(keys.pop(key), key)}" for key in ("study", "runner") if isinstance(keys.get(key), str)
    ]
    chosen_files += [f"name={overrides.quoted(str(keys.pop('name')))}"] if "name" in keys else []
    for group, entries in chosen.items():
        names = [_name(value, group) for value in entries.values() if isinstance(value, str)]
        chosen_files.append(f"{group}=[{','.join(dict.fromkeys(names))}]")
    composed = configs.compose(overrides.prepare(chosen_files, config_dir), config_dir)
    config: Any = OmegaConf.to_container(composed.config)
    for group, entries in chosen.items():
        config = _relabelled(config, group, entries)
    keys, dotted = yaml_files.packed(objects.as_plain(keys)), {}
    for key, value in keys.items():
        if key.startswith("sweep.") or (key == "sweep" and isinstance(value, dict)):
            swept = value if key == "sweep" else {key.removeprefix("sweep."): value}
            config["sweep"] = (config["sweep"] or {}) | _replacing_in_sweep(swept)
        elif key == "cases":
            config[key] = [_replacing_in_case(case) for case in as_list(value, key, may_be_empty=True)]
        elif "." in key:
            dotted[tuple(key.split("."))] = configs.replacing(value)
        else:
            both = isinstance(value, dict) and isinstance(config.get(key), dict)
            config[key] = config[key] | value if both else value
    notices = [*composed.notices, *configs.multirun_only(composed.hydra)]
    whole = configs.Config.of(configs.changed(yaml_files.packed(config), dotted), config_dir, notices)
    return Settings.parse(command_wins(whole, chosen | keys))


def _replacing_in_sweep(node: Any) -> Any:
    """In Python, a dict among swept values replaces its section. The mark says so in the saved config too."""
    if isinstance(node, dict):
        return {key: _replacing_in_sweep(value) for key, value in node.items()}
    return list(map(configs.replacing, node)) if isinstance(node, list) else node


def _replacing_in_case(case: Any) -> Any:
    if not isinstance(case, dict):
        return case
    return {key: value if key in NAMED else configs.replacing(value) for key, value in case.items()}


def _relabelled(config: dict[str, Any], group: str, entries: Mapping[str, Any]) -> dict[str, Any]:
    """The config with a group's entries under their labels. Each ${...} follows the entry that it looks into."""

    def followed(node: Any, name: str, label: str) -> Any:
        if isinstance(node, dict):
            return {key: followed(value, name, label) for key, value in node.items()}
        if isinstance(node, list):
            return [followed(value, name, label) for value in node]
        return node.replace(f"${{{group}.{name}.", f"${{{group}.{label}.") if isinstance(node, str) else node

    named, config[group] = config.get(group, {}), {}
    for label, value in entries.items():
        own = value if isinstance(value, Mapping) else {"_target_": value}
        config[group][label] = followed(named[value], value, label) if isinstance(value, str) else objects.as_plain(own)
    for label, value in entries.items():
        if isinstance(value, str) and value not in entries:
            config = followed(config, value, label)
    return config


def _labelled(choice: Any, group: str) -> Mapping[str, Any]:
    if isinstance(choice, Mapping):
        return choice
    values = list(choice) if isinstance(choice, list | tuple) else [choice]
    entries = {value if isinstance(value, str) else objects.name_of(value): value for value in values}
    if len(entries) < len(values):
        raise InputError(f"{group}: two entries have one name. Give a dict with a label for each.")
    return entries


def _name(value: str, key: str) -> str:
    if not NAME.fullmatch(value):
        raise InputError(f"{key}: {value!r} is not a name. msic list shows the names.")
    return value
