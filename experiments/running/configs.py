"""The first step for a config: Hydra composes it, and its errors are put into a few lines."""

import inspect
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

import hydra
import yaml
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, ListConfig, OmegaConf, open_dict
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from msic.errors import InputError, suggest

from ..simulation.loading import plugins
from . import yaml_files
from .catalog import GROUPS, NAMED, available, config_files, packaged_dir
from .overrides import choices
from .user_files import with_added_configs

KeyPath = tuple[str, ...]
Changes = dict[KeyPath, Any]  # values that are put into a config together
REPLACE = "_replace_"  # a mapping with this key takes the place of a section, and is not merged into it


@dataclass(frozen=True)
class Config:
    """A composed config, whose sweep and cases are still to be expanded."""

    written: dict[str, Any]  # with each ${...} as it stands
    resolved: dict[str, Any]
    directory: str | None  # --config-dir

    notices: list[str] = field(default_factory=list)  # what the user should know of how it was read
    given: Sequence[KeyPath] = ()  # the paths that the command itself sets

    @classmethod
    def of(cls, config: DictConfig | dict[str, Any], directory: str | None, notices: Sequence[str] = ()) -> Self:
        with explained([], None):
            tree = OmegaConf.create(config)
        written: Any = OmegaConf.to_container(tree)
        return cls(written, resolved(tree), directory, list(notices))


class Composed(NamedTuple):
    config: DictConfig
    hydra: DictConfig  # Hydra's own settings
    notices: list[str]


def compose(prepared: Sequence[str], config_dir: str | None) -> Composed:
    notices = _check_user_files(prepared, config_dir)
    with explained(prepared, config_dir):
        config = _compose(prepared)
    with open_dict(config):
        own = config.pop("hydra")
    return Composed(config, own, notices)


def multirun_only(own: DictConfig, arguments: Sequence[str] = ()) -> list[str]:
    """A notice for each of Hydra's own settings, from a file or the command line, that a single run ignores."""
    found = {
        "hydra/launcher": own.runtime.choices["hydra/launcher"] != "basic",
        "hydra.mode": own.mode is RunMode.MULTIRUN,
        "hydra.sweeper.params": bool(own.sweeper.get("params")),
    }
    notices = [
        f"{key} has no effect without -m, so this is one local run. Use msic run -m." for key in found if found[key]
    ]
    if any(each.lstrip("+").startswith(("hydra.run.dir", "hydra.sweep.dir")) for each in arguments):
        notices.append("Hydra's output folder has no effect. msic takes its folder from out=.")
    return notices


def with_new_options(prepared: Sequence[str], config_dir: str | None) -> list[str]:
    """Add Hydra's ++ to each override of a key that a scenario, a method or a measure takes, but its file lacks."""
    prepared = with_added_configs(prepared)  # a multirun hands the result straight to Hydra
    nested = {each: path for each in prepared if (path := each.split("=")[0].split("."))[0] in NAMED and len(path) > 2}
    if not nested:
        return list(prepared)
    # A multirun's method=a,b has both methods among its jobs.
    chosen = [re.sub(rf"^({'|'.join(NAMED)})=([\w,-]+)$", r"\1=[\2]", each) for each in choices(prepared)]
    try:
        config = _compose([re.sub(r"^(\w+=[\w-]+),.*", r"\1", each) for each in chosen])
    except (HydraException, OmegaConfBaseException, yaml.YAMLError):  # which composing them all will explain
        return list(prepared)
    return [f"++{each}" if each in nested and _takes(config, nested[each], config_dir) else each for each in prepared]


def _takes(config: DictConfig, path: Sequence[str], config_dir: str | None) -> bool:
    group, name, key = path[:3]
    owner = OmegaConf.select(config, f"{group}.{name}")
    if not isinstance(owner, DictConfig):
        return False
    if "_target_" not in owner:  # a scenario in YAML, which refuses unknown keys itself
        return True
    if key == "_given_":
        return True
    if key in owner.keys():  # noqa: SIM118  (`in owner` is false for a key whose value is ???)
        return False
    target = plugins.load(owner["_target_"], f"{group}.{name}._target_", config_dir)
    return callable(target) and key in inspect.signature(target).parameters


def resolved(config: DictConfig) -> Any:
    """Plain data, with a value for each ${...}."""
    with explained([], None):
        return OmegaConf.to_container(config, resolve=True, throw_on_missing=True)


def changed(written: dict[str, Any], changes: Changes) -> DictConfig:
    """The config with the changes made as Hydra makes overrides, which is before any ${...} is resolved.

    A mapping changes only the keys that it names, unless it is marked by `replacing`.
    """
    with explained([], None):
        config = OmegaConf.create(written)
        for path, value in changes.items():
            _check_parents(config, path)
            replaces = isinstance(value, dict) and value.get(REPLACE)
            OmegaConf.update(config, ".".join(path), unmarked(value), merge=not replaces)
    return config


def replacing(value: Any) -> Any:
    """Mark a mapping so that it replaces its whole section. Any other value is returned as it is."""
    return value | {REPLACE: True} if isinstance(value, dict) else value


def unmarked(value: Any) -> Any:
    return {key: each for key, each in value.items() if key != REPLACE} if isinstance(value, dict) else value


def _check_parents(node: Any, path: KeyPath) -> None:
    """Raise unless the path exists. Its last part may be new: whatever reads that mapping will check it."""
    for depth, part in enumerate(path, 1):
        if isinstance(node, ListConfig):
            node = {str(k): each for k, each in enumerate(node)}
        elif isinstance(node, DictConfig) and depth == len(path):
            return
        if part not in (known := node if isinstance(node, dict | DictConfig) else {}):
            raise InputError(f"{'.'.join(path[:depth])}: unknown key. {suggest(part, known)}")
        node = node[part]


def _compose(overrides: Sequence[str]) -> DictConfig:
    with hydra.initialize_config_module("msic.conf", version_base="1.3"):
        return hydra.compose("config", with_added_configs(overrides), return_hydra_config=True)


@contextmanager
def explained(overrides: Sequence[str], config_dir: str | None) -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        known = [*available(group, config_dir), *(error.options or [])]
        hint = " Launchers need the slurm extra." if "launcher" in group else ""
        hint = hint or ("" if config_dir else " Your own need --config-dir.")
        raise InputError(f"{group}: unknown name {name!r}. {suggest(name, dict.fromkeys(known))}{hint}") from None
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} needs a value: add {error.full_key}=...") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        if match := re.match(r"Could not override '([^']+)'", str(error)):
            raise InputError(_unknown_key(match[1], overrides)) from None
        if match := re.match(r"Ambiguous value for argument '([^=]+)=(.*)'", str(error)):
            key, values = match.groups()
            raise InputError(f"For several values write '{_several(key)}=[{values}]', or use msic run -m.") from None
        if match := re.search(r"Sweep parameters '\+*([^=]+)=(.*)' requires --multirun", str(error)):
            key, values = match.groups()
            raise InputError(f"For several values write '{_several(key)}={values}', or use msic run -m.") from None
        lines = [line.strip() for line in str(error).splitlines() if line.strip() and "http" not in line]
        cause = f" {str(error.__cause__).splitlines()[0]}" if str(error.__cause__ or "") else ""
        raise InputError("The config or an override cannot be read: " + " ".join(lines[:4]) + cause) from None


def _several(key: str) -> str:
    return f"+sweep.{key}" if key.split(".")[0] in NAMED and "." in key else key


def _unknown_key(key: str, overrides: Sequence[str]) -> str:
    node: Any = OmegaConf.to_container(_compose(choices(overrides)))
    known = [*node, *GROUPS]
    for part in key.split("."):
        if not isinstance(node, dict) or part not in node:
            return f"{key}: unknown key. {suggest(part, known)} To add a key, write +{key}=..."
        node = node[part]
        known = list(node) if isinstance(node, dict) else []
    return f"{key} cannot be set to that value."


def _check_user_files(overrides: Sequence[str], config_dir: str | None) -> list[str]:
    """Raise, or return a notice, where Hydra would pass over a mistake or would not name its file."""
    notices = []
    for group in GROUPS:
        chosen = {name for o in overrides if o.startswith(f"{group}=") for name in re.findall(r"[\w-]+", o)[1:]}
        for name, path in config_files(group, config_dir).items():
            if name in config_files(group, packaged_dir()):
                message = f"{path} is ignored, because msic has its own {group} called {name}. Rename yours."
                if name in chosen:
                    raise InputError(message)
                print(f"msic: {message}", file=sys.stderr)
            elif name in chosen:
                _check_file(group, name, path)
                if not yaml_files.load(path):
                    notices.append(f"{path.name} has no keys, so {group}={name} changes nothing.")
    return notices


def _check_file(group: str, name: str, path: Path) -> None:
    if group in NAMED and [key for key in yaml_files.load(path) if key != "defaults"] != [name]:
        raise InputError(f"{path} must hold one top-level key, '{name}:', with the {group} under it.")
