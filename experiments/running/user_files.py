"""How Hydra reads a user's YAML files: in any Unicode encoding, quickly even with a large matrix, and a study
without a header of Hydra's.
"""

import json
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from msic.errors import InputError

from ..simulation.keys import as_list, section
from .catalog import GROUPS, NAMED, config_files, packaged_dir, read_text

SCHEME = "user"
MAX_BYTES = 20_000_000
LARGE = 100_000  # characters. OmegaConf spends a fifth of a millisecond on each value, several times over.
MANY_ROWS = 50


def load(path: Path) -> Any:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_BYTES // 10**6} MB.")
    text = re.sub("(?<=[:,-])\xa0", " ", read_text(path))  # as web pages and word processors write a space
    try:
        return OmegaConf.create(_loaded(text) if len(text) > LARGE else text)
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError) as error:  # OmegaConf asserts on a bare number
        reason = " ".join(str(error).split()).replace('in "<unicode string>", ', "at ")
        raise InputError(f"{path} is not valid YAML: {reason or 'it holds no keys'}") from None


class _FastLoader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Like OmegaConf's loader, and unlike PyYAML's, it refuses a repeated key and reads 1e-3 as a number."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key in (key for key, _ in node.value if key.tag == "tag:yaml.org,2002:str"):
            if key.value in seen:
                raise yaml.YAMLError(f"found duplicate key {key.value} at line {key.start_mark.line + 1}")
            seen.add(key.value)
        return super().construct_mapping(node, deep)


_FastLoader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), None)


@lru_cache(maxsize=2)
def _loaded(text: str) -> Any:
    return packed(yaml.load(text, _FastLoader))


def packed(value: Any) -> Any:
    """A config with each large correlation matrix as one string of JSON."""
    if isinstance(value, list):
        return list(map(packed, value))
    if not isinstance(value, dict):
        return value
    large = "covariates" in value and isinstance(value.get("matrix"), list) and len(value["matrix"]) > MANY_ROWS
    return {key: json.dumps(each) if large and key == "matrix" else packed(each) for key, each in value.items()}


def as_study(keys: Any, path: Path) -> dict[str, Any]:
    """A plain file of a run's keys as the config that Hydra needs, in which a defaults list chooses the names."""
    keys, chosen = section(keys, str(path)), dict[str, Any]()
    defaults = [
        *as_list(keys.pop("study", None), "study", True),
        *as_list(keys.pop("defaults", None), "defaults", True),
    ]
    for group in (group for group in GROUPS if group in keys):
        if not isinstance(keys[group], dict):
            names = keys.pop(group)
            chosen[group] = as_list(names, group, may_be_empty=True) if group in NAMED else names
        elif group in NAMED and not any(f"/{group}" in str(each) for each in defaults):
            known = config_files(group, packaged_dir()) | config_files(group, path.parents[1])
            chosen[group] = [name for name in keys[group] if name in known]
            keys[group] = {name: {} if spec is None else spec for name, spec in keys[group].items()}
    dotted = {key: keys.pop(key) for key in list(keys) if "." in str(key)}
    config = OmegaConf.create({"name": path.stem} | keys)
    for key, value in dotted.items():
        if any(map(str.isdigit, key.split("."))) and not key.startswith("sweep."):
            raise InputError(f"{path}: {key} is one place of a list. In a file, give the whole list.")
        OmegaConf.update(config, key, value)
    overrides = [{f"override /{group}": names} for group, names in chosen.items()]
    return {"defaults": [*defaults, *overrides], **section(OmegaConf.to_container(config), str(path))}


class UserSource(FileConfigSource):
    @staticmethod
    def scheme() -> str:
        return SCHEME

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        config, header = load(path), self._get_header_dict(read_text(path)[:512])
        if path.parent == Path(self.path, "study") and not header["package"]:
            config, header = OmegaConf.create(as_study(OmegaConf.to_container(config), path)), {"package": "_global_"}
        return ConfigResult(config=config, path=f"{SCHEME}://{self.path}", provider=self.provider, header=header)


SourcesRegistry.instance().register(UserSource)
