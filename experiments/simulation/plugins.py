"""Loading what `_target_` names, and fingerprinting the code behind it."""

import ast
import hashlib
import importlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import msic
from msic.errors import InputError, suggest

_LIBRARY = Path(msic.__file__).parent
_searched: list[str] = []  # what this module has added to sys.path
_imported: dict[Path, bytes] = {}  # users' files, as they were when this process imported them


def load(target: Any, path: str, config_dir: str | None) -> Any:
    """Import `module.name`. Files in the config folder and in its scenario/ and method/ are found too."""
    if not isinstance(target, str) or not all(target.rpartition(".")):
        raise InputError(f"{path} must be module.name, such as my_file.my_function, not {target!r}.")
    module_name, _, name = target.rpartition(".")
    _look_in(config_dir)
    # Bytecode is trusted by size and time to the second, so a quick edit could run old code under a new key.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        importlib.invalidate_caches()
        module = importlib.import_module(module_name)
    except Exception as error:
        hint = " Put the file beside your configs, in --config-dir." if isinstance(error, ImportError) else ""
        raise InputError(f"{path}: importing {module_name} raised {type(error).__name__}: {error}.{hint}") from None
    finally:
        sys.dont_write_bytecode = before
    if not callable(getattr(module, name, None)):
        public = [each for each in dir(module) if not each.startswith("_")]
        raise InputError(f"{path}: {module_name} has no function or class {name!r}. {suggest(name, public)}")
    if config_dir:
        _imported.update({file: file.read_bytes() for file in _sources(target) if file.is_relative_to(config_dir)})
    return getattr(module, name)


def _look_in(config_dir: str | None) -> None:
    """Put the config folder on the path, and forget users' modules that are edited or from another folder.

    A worker of a standing cluster outlives both kinds of change.
    """
    folders = [str(Path(config_dir, name)) for name in ("", "scenario", "method")] if config_dir else []
    if folders != _searched or any(not f.exists() or f.read_bytes() != source for f, source in _imported.items()):
        for name, module in list(sys.modules.items()):
            if Path(getattr(module, "__dict__", {}).get("__file__") or "") in _imported:
                del sys.modules[name]
        _imported.clear()
        sys.path[:] = [*folders, *(entry for entry in sys.path if entry not in _searched)]
        _searched[:] = folders


def fingerprint(target: str | None = None) -> str:
    """A digest of the estimators, of this subpackage and of the source behind a loaded target."""
    return _digest(_sources(target) if target else [], _own_fingerprint())


@cache
def _own_fingerprint() -> str:
    layers = ("kernels", "estimation", "inputs", "inference", "fitters")
    folders = [*(_LIBRARY / name for name in layers), Path(__file__).parent]
    return _digest([file for folder in folders for file in sorted(folder.rglob("*.py"))], "")


def _digest(files: Iterable[Path], start: str) -> str:
    digest = hashlib.sha256(start.encode())
    for file in files:
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _sources(target: str) -> list[Path]:
    """The target's file and, transitively, the files beside it that it imports.

    Of an installed package only the target's own file counts: its neighbours are other packages.
    """
    module_name = target.rpartition(".")[0]
    filename = getattr(sys.modules[module_name], "__file__", None)
    if not filename or module_name.partition(".")[0] == "msic":
        return []
    first = Path(filename)
    if first.suffix != ".py" or any(first.is_relative_to(prefix) for prefix in (sys.prefix, sys.base_prefix)):
        return [first]
    root = first.parents[module_name.count(".") + (first.name == "__init__.py")]
    roots = [root, root / "method", root / "scenario"]
    if root.name in ("method", "scenario"):
        roots = [root.parent, root.parent / "method", root.parent / "scenario"]
    found = [first]
    for file in found:  # grows as it goes
        found.extend(each for each in dict.fromkeys(_imports(file, roots)) if each not in found)
    return found


def _imports(file: Path, roots: list[Path]) -> Iterator[Path]:
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            package = getattr(node, "module", None) or ""
            level = getattr(node, "level", 0)
            for alias in node.names:
                parts = f"{package}.{alias.name}".strip(".").split(".")
                for root in [file.parents[level - 1]] if level else roots:
                    for end in range(1, len(parts) + 1):
                        stem = root.joinpath(*parts[:end])
                        yield from filter(Path.is_file, (Path(f"{stem}.py"), stem / "__init__.py"))
