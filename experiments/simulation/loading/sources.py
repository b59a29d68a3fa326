"""The source files behind a user's module, whose edits must be noticed."""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

GROUPS = ("scenario", "method", "measure")  # the folders of a config folder that may hold code


def module_sources(module_name: str) -> list[Path]:
    """A loaded module's file and, transitively, the files beside it that it imports.

    Of an installed package only the module's own file counts: its neighbours are other packages.
    """
    filename = getattr(sys.modules.get(module_name), "__file__", None)
    if not filename:
        return []
    first = Path(filename)
    if module_name.partition(".")[0] == "msic":
        return [first]
    installed = {"site-packages", "dist-packages"} & set(first.parts) or first.is_relative_to(
        sysconfig.get_path("stdlib")
    )
    if first.suffix != ".py" or installed:
        return [first]
    root = first.parents[module_name.count(".") + (first.name == "__init__.py")]
    root = root.parent if root.name in GROUPS else root
    roots = [root, *(root / group for group in GROUPS)]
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
