"""How Hydra reads a user's YAML files: in any Unicode encoding, and quickly even with a large matrix."""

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

from .catalog import read_text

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


class UserSource(FileConfigSource):
    @staticmethod
    def scheme() -> str:
        return SCHEME

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        config, header = load(path), self._get_header_dict(read_text(path)[:512])
        return ConfigResult(config=config, path=f"{SCHEME}://{self.path}", provider=self.provider, header=header)


SourcesRegistry.instance().register(UserSource)
