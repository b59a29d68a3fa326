"""The source files behind a user's code, whose edits must be noticed.

They are found by reading imports, and not by running them. So a helper counts before it is imported, and every process
finds the same files.
"""

import pkgutil
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from importlib.machinery import PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

from msic.old_names import MOVED

from .python_code import parsed

GROUPS = ("scenario", "method", "measure")  # the folders of a config folder that may hold code
searched: list[str] = []  # the config folder and its GROUPS, which are first on sys.path
_imported: dict[Path, bytes] = {}  # users' files, as they were when msic imported them into this process


class Module(NamedTuple):
    name: str
    file: Path | None  # a namespace package has none
    folders: list[str]  # of its submodules

    @property
    def is_users(self) -> bool:
        """Whether it is no part of an installed library. A packaged study's code counts as a user's."""
        if self.name.partition(".")[0] == "msic":
            return self.name.startswith("msic.experiments.studies.")
        place = self.file or Path(self.folders[0] if self.folders else sysconfig.get_path("stdlib"))
        installed = {"site-packages", "dist-packages"} & set(place.parts)
        return not installed and not place.is_relative_to(sysconfig.get_path("stdlib"))


def users_files(names: Iterable[str]) -> dict[str, Path]:
    """By module, the user's files behind dotted names such as `package.module.function`, with all that they import."""
    found: dict[str, Path] = {}
    todo = [module for name in set(names) for module in modules_along(name)]
    while todo:
        module = todo.pop()
        if module.file is None or module.name in found or not module.is_users:
            continue
        found[module.name] = module.file
        if module.file.suffix == ".py":
            todo += _imports(module, module.file)
    return found


def _imports(module: Module, file: Path) -> Iterator[Module]:
    package = module.name if module.folders else module.name.rpartition(".")[0]
    source = parsed(file.read_bytes())
    for name in source.imports:
        yield from modules_along(absolute(name, package))
    # What sys.path holds for these depends on which functions a process has run, so they are only looked for nearby.
    for name in source.unsure_imports:
        top = file.parents[package.count(".") + bool(package)]
        yield from modules_along(absolute(name, package), [*searched, str(top)])


def absolute(name: str, package: str | None) -> str:
    """The full name of a relative import. It is empty if the import cannot work."""
    try:
        return resolve_name(name, package)
    except ImportError:
        return ""


def modules_along(dotted: str, folders: list[str] | None = None) -> Iterator[Module]:
    """Those of `a`, `a.b` and `a.b.c` that are modules. The first is looked for in `folders`, or as Python would."""
    old, _, last = dotted.removeprefix("msic.").rpartition(".")
    if dotted.startswith("msic.") and last in MOVED.get(old, {}):
        dotted = f"msic.{MOVED[old][last]}"
    parts, parent = dotted.split("."), None
    for end, part in enumerate(parts, 1):
        if part == "*" and parent and parent.is_users:  # the package's __all__ may name any submodule
            for each in pkgutil.iter_modules(parent.folders):
                yield from modules_along(f"{parent.name}.{each.name}")
        if (parent := _find(".".join(parts[:end]), folders, parent is not None or folders is None)) is None:
            return
        yield parent
        folders = parent.folders


def _find(name: str, folders: list[str] | None, may_be_imported: bool) -> Module | None:
    if not name or name == "__main__":
        return None
    if may_be_imported and name in sys.modules:
        known = getattr(sys.modules[name], "__dict__", {})
        file, inner = known.get("__file__"), known.get("__path__")
    else:
        spec = find_spec(name) if folders is None else PathFinder.find_spec(name.rpartition(".")[2], folders)
        if spec is None:
            return None
        file, inner = spec.origin if spec.has_location else None, spec.submodule_search_locations
    return Module(name, Path(file) if file and Path(file).is_file() else None, list(inner or []))


@contextmanager
def importing(names: list[str]) -> Iterator[None]:
    """Surrounds the import of users' code, so that it is the code that is now in the files.

    A module that the program imported for itself is left alone, unless it is in the config folder.
    """
    if any(not file.exists() or file.read_bytes() != source for file, source in _imported.items()):
        _forget()
    invalidate_caches()
    theirs = set(sys.modules)
    # Bytecode is trusted by size and time to the second, so a quick edit could run old code under a new key.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before
        for name, file in users_files(names).items():
            ours = name not in theirs or any(map(file.is_relative_to, searched))
            if ours and not name.startswith("msic."):
                _imported.setdefault(file, file.read_bytes())


def look_in(config_dir: str | None) -> None:
    """Put the config folder on the path, in place of an earlier one, which a standing cluster's worker may have."""
    folders = [str(Path(config_dir, name)) for name in ("", *GROUPS)] if config_dir else []
    if folders != searched:
        _forget()
        sys.path[:] = [*folders, *(entry for entry in sys.path if entry not in searched)]
        searched[:] = folders


def _forget() -> None:
    """Make the next import of each file in `_imported` read it again."""
    for name, module in list(sys.modules.items()):
        if Path(getattr(module, "__dict__", {}).get("__file__") or "") in _imported:
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            held = getattr(sys.modules.get(parent), "__dict__", {})
            if held.get(child) is module:  # or else `from parent import child` would still find it
                del held[child]
    _imported.clear()
