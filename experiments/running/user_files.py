"""How Hydra gets a user's config files: through msic's reader, and a study without a header of Hydra's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from msic.errors import InputError

from ..simulation.keys import as_list, section
from .catalog import GROUPS, NAMED, added_dir, available, read_text
from .yaml_files import load

SCHEME = "user"
_SEARCH, _ADDED = "hydra.searchpath=", "pkg://msic.conf.added"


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
            files = available(group, path.parents[1])
            chosen[group] = [name for name, spec in keys[group].items() if _builds_on(files.get(name), spec)]
            keys[group] = {name: {} if spec is None else spec for name, spec in keys[group].items()}
    dotted = {key: keys.pop(key) for key in list(keys) if "." in str(key)}
    config = OmegaConf.create({"name": path.stem} | keys)
    for key, value in dotted.items():
        if any(map(str.isdigit, key.split("."))) and not key.startswith("sweep."):
            raise InputError(f"{path}: {key} is one place of a list. In a file, give the whole list.")
        OmegaConf.update(config, key, value)
    overrides = [{f"override /{group}": names} for group, names in chosen.items()]
    return {"defaults": [*defaults, *overrides], **section(OmegaConf.to_container(config), str(path))}


def _builds_on(file: Path | None, spec: Any) -> bool:
    """Whether a study's inline config changes the file of its name. A whole config replaces one of the added files."""
    if file is None:
        return False
    keys = set(spec) if isinstance(spec, dict) else set()
    is_whole = "_target_" in keys or ({"baseline", "censoring"} <= keys and bool({"cured", "link"} & keys))
    return not (is_whole and file.is_relative_to(added_dir()))


def with_added_configs(overrides: Sequence[str]) -> list[str]:
    """The overrides, with the added configs at the end of Hydra's search path, which is after the user's folder."""
    paths = [each for each in overrides if each.startswith(_SEARCH)]
    folders = paths[-1].removeprefix(_SEARCH).strip("[]") if paths else ""
    if not folders.endswith(_ADDED):
        folders = f"{folders},{_ADDED}".lstrip(",")
    return [*(each for each in overrides if each not in paths), f"{_SEARCH}[{folders}]"]


class UserSource(FileConfigSource):
    @staticmethod
    def scheme() -> str:
        return SCHEME

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        config, header = load(path), self._get_header_dict(read_text(path)[:512])
        try:
            if path.parent == Path(self.path, "study") and not header["package"]:
                config, header = as_study(config, path), {"package": "_global_"}
            config = OmegaConf.create(config)
        except OmegaConfBaseException as error:
            raise InputError(f"{path} cannot be a config: {' '.join(str(error).split())}") from None
        return ConfigResult(config=config, path=f"{SCHEME}://{self.path}", provider=self.provider, header=header)


SourcesRegistry.instance().register(UserSource)
