"""Digests of the code that a record depends on."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import msic

from . import objects
from .python_code import parsed
from .sources import modules_along, users_files

_LIBRARY = Path(msic.__file__).parent


def targets_in(config: Any) -> Iterator[str]:
    """The code that a config names, at any depth: each `_target_`, and each Python object's token."""
    if objects.is_token(config):
        yield config
    elif isinstance(config, Mapping | list):
        for key, each in config.items() if isinstance(config, Mapping) else enumerate(config):
            yield from [each] if key == "_target_" and isinstance(each, str) else targets_in(each)


def fingerprint(targets: Iterable[str] = (), text: str = "") -> str:
    """A digest of the estimators, of simulation/, of the files behind `targets_in` a config, and of `text`."""
    names = [name for each in targets for name in (objects.modules_of(each) if objects.is_token(each) else [each])]
    users = users_files(names)
    code = {name: _code(file) for name, file in users.items()}
    for name in names:  # of an installed library, only the file that is named counts
        for module in list(modules_along(name))[-1:]:
            if module.file and module.name not in users:
                code[module.name] = _bytes(module.file)
    return _digest([_own_fingerprint().encode(), text.encode(), *(n.encode() + code[n] for n in sorted(code))])


def mentions(targets: Iterable[str], word: str) -> bool:
    """Whether a word may occur in the users' code behind `targets_in` a config. If that cannot be read, it may."""
    for target in (each for each in targets if not each.startswith("msic.")):
        is_object = objects.is_token(target)
        files = users_files(objects.modules_of(target) if is_object else [target]).values()
        pickled = objects.pickles_for(target).get(target, b"")  # which holds the code of a script or a notebook
        if not (files or pickled) or any(word.encode() in code for code in (pickled, *map(_code, files))):
            return True
    return False


def own_files() -> list[Path]:
    """The files of msic's that every record depends on."""
    layers = ("kernels", "estimation", "inputs", "inference", "diagnostics", "fitters")
    folders = [*(_LIBRARY / name for name in layers), Path(__file__).parents[1]]
    return [file for folder in folders for file in sorted(folder.rglob("*.py"))]


@cache
def _own_fingerprint() -> str:
    return _digest(map(_bytes, own_files()))  # parsing them all would slow the start of every process


def _code(file: Path) -> bytes:
    return parsed(file.read_bytes()).code if file.suffix == ".py" else file.read_bytes()


def _bytes(file: Path) -> bytes:
    return file.read_bytes().replace(b"\r\n", b"\n")


def _digest(pieces: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(pieces)).hexdigest()[:16]
