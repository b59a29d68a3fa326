"""The methods and config files that msic ships, and a user's files. It needs no Hydra, which is slow to import."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import msic
from msic.display.palette import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION
from msic.errors import InputError

NAMED = ("scenario", "method", "measure")  # a file of these groups has one top-level key, its name
GROUPS = ("study", *NAMED, "runner", "application")


class Method(NamedTuple):
    title: str
    colour: str
    marker: str
    for_files: Callable[[], Any] | None = (
        None  # the fitter of `msic fit` and `msic compare`; a study's is in conf/method
    )


METHODS = {
    "msic": Method("mSIC (paper)", BLUE, "o", lambda: msic.MonotoneIndexCureFitter()),
    "msic_default": Method("mSIC (default)", "#332288", "X"),
    "msic_adaptive": Method("Adaptive mSIC", PURPLE, "D", lambda: msic.AdaptiveIndexCureFitter()),
    "msic_score": Method("mSIC (score)", SKY, "v", lambda: msic.MonotoneIndexCureFitter(smooth=False)),
    "sic": Method("SIC", VERMILION, "s", lambda: msic.SingleIndexCureFitter()),
    "sic_nearest": Method("SIC (nearest)", ORANGE, "P"),
    "km": Method("Kaplan-Meier", "#8C6D31", "*"),
    "lc": Method("Logistic/Cox", GREEN, "^", lambda: msic.LogisticCureFitter()),
}
FITTERS = {name: method.for_files for name, method in METHODS.items() if method.for_files}


def packaged_dir() -> Path:
    """The folder of the configs that release 0.3 had. A user's file cannot take one of their names."""
    return Path(str(import_module("msic.conf").__file__)).parent


def added_dir() -> Path:
    """The folder of the configs that came later. Users may have taken their names already, so a user's file wins."""
    return packaged_dir() / "added"


def config_files(group: str, folder: Path | str | None) -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(folder, group).glob("*.yaml"))} if folder else {}


def available(group: str, config_dir: Path | str | None = None) -> dict[str, Path]:
    """Each name that can be chosen, with the file that it stands for."""
    return config_files(group, added_dir()) | config_files(group, config_dir) | config_files(group, packaged_dir())


@cache
def packaged(group: str, name: str) -> Any:
    """The scenario, method or measure of that name in `packaged_dir`, or None. Any other name may be a user's."""
    import yaml

    path = config_files(group, packaged_dir()).get(name)
    return path and yaml.safe_load(path.read_bytes())[name]


def resolve_config_dir(folder: Path | str | None) -> str | None:
    if folder is not None and not Path(folder).is_dir():
        raise InputError(f"--config-dir: there is no folder {folder}.")
    return str(Path(folder).resolve()) if folder else None


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32. A file that starts with ASCII shows which by where its zero bytes stand."""
    from json import detect_encoding

    content = path.read_bytes()
    try:
        return content.decode(detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{path} is not Unicode text, at line {line}. Save it as UTF-8.") from None
