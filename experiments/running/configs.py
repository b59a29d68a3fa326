"""The first step for a config: Hydra composes it, and its errors are put into a few lines."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import hydra
import yaml
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from msic.errors import InputError, suggest

from . import user_files
from .catalog import GROUPS, NAMED, config_files, packaged_dir

# Paths and formulas hold characters that Hydra's override grammar gives a meaning to.
_TEXT = re.compile(r"(out|published|application\.(?:file|time|event|incidence|latency))=(?!['\"]|null$)(.*)", re.DOTALL)


KeyPath = tuple[str, ...]
Changes = dict[KeyPath, Any]  # values that are put into a config together
REPLACE = "_replace_"  # a mapping with this key takes the place of a section, and is not merged into it


@dataclass(frozen=True)
class Config:
    """A composed config, whose sweep and cases are still to be expanded."""

    written: dict[str, Any]  # with each ${...} as it stands
    resolved: dict[str, Any]
    directory: str | None  # --config-dir

    @classmethod
    def of(cls, config: DictConfig, directory: str | None) -> Self:
        written: Any = OmegaConf.to_container(config)
        return cls(written, resolved(config), directory)


def quoted(text: str) -> str:
    """Text as a string of Hydra's override grammar."""
    return "'" + re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), text) + "'"


def prepare_overrides(overrides: Sequence[str], config_dir: str | None) -> list[str]:
    prepared = [f"{m[1]}={quoted(m[2])}" if (m := _TEXT.fullmatch(each)) else each for each in overrides]
    if config_dir:
        prepared.append(f"hydra.searchpath=[{quoted(user_files.SCHEME + '://' + config_dir)}]")
    return prepared


def compose(overrides: Sequence[str], config_dir: str | None) -> DictConfig:
    """The config for prepared overrides."""
    _check_user_files(overrides, config_dir)
    with explained(overrides, config_dir):
        return _compose(overrides)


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
        return hydra.compose("config", list(overrides))


@contextmanager
def explained(overrides: Sequence[str], config_dir: str | None) -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        known = [*config_files(group, packaged_dir()), *config_files(group, config_dir), *(error.options or [])]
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
            raise InputError(f"For several values write '{key}=[{values}]', or use msic run -m.") from None
        lines = [line.strip() for line in str(error).splitlines() if line.strip() and "http" not in line]
        cause = f" {str(error.__cause__).splitlines()[0]}" if str(error.__cause__ or "") else ""
        raise InputError("The config or an override cannot be read: " + " ".join(lines[:4]) + cause) from None


def _unknown_key(key: str, overrides: Sequence[str]) -> str:
    node: Any = OmegaConf.to_container(
        _compose([o for o in overrides if o.split("=")[0] in (*GROUPS, "hydra.searchpath")])
    )
    known = [*node, *GROUPS]
    for part in key.split("."):
        if not isinstance(node, dict) or part not in node:
            hint = "" if key.startswith("sweep.") else suggest(part, known) + " "
            return f"{key}: unknown key. {hint}To add a key, write +{key}=..."
        node = node[part]
        known = list(node) if isinstance(node, dict) else []
    return f"{key} cannot be set to that value."


def _check_user_files(overrides: Sequence[str], config_dir: str | None) -> None:
    """Catch what Hydra would pass over in silence, or report without naming the file."""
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


def _check_file(group: str, name: str, path: Path) -> None:
    if group in NAMED and [key for key in user_files.load(path) if key != "defaults"] != [name]:
        raise InputError(f"{path} must hold one top-level key, '{name}:', with the {group} under it.")
