"""Digests of the code that a record depends on."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import msic

from . import objects
from .sources import module_sources

_LIBRARY = Path(msic.__file__).parent


def fingerprint(targets: Iterable[str] = (), text: str = "") -> str:
    """A digest of the estimators, of simulation/, of the source behind loaded targets, and of `text`."""
    named = [target for target in targets if not objects.is_token(target)]  # a token is its own digest
    files = [file for target in named for file in module_sources(target.rpartition(".")[0])]
    return _digest(files, _own_fingerprint() + text)


@cache
def _own_fingerprint() -> str:
    layers = ("kernels", "estimation", "inputs", "inference", "diagnostics", "fitters")
    folders = [*(_LIBRARY / name for name in layers), Path(__file__).parents[1]]
    return _digest([file for folder in folders for file in sorted(folder.rglob("*.py"))], "")


def _digest(files: Iterable[Path], start: str) -> str:
    digest = hashlib.sha256(start.encode())
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
