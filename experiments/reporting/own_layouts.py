"""The tables and figures that a study's file asks for."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from msic.errors import InputError

from ..running.folder import Folder
from ..running.layouts import PLOT_KEYS, TABLE_KEYS, Layout
from ..simulation.loading import objects, plugins
from ..simulation.loading.sources import GROUPS
from .drawing import Picture, images_of
from .layouts.plot import picture
from .layouts.table import lay_out
from .numbers import Numbers
from .page import Block, Statement

PRINTED_ROWS = 100  # a longer table is not shown on the terminal


def own_layouts(folder: Folder, numbers: Numbers, result: Any, config_dir: str | None) -> list[Block]:
    """One that cannot be made becomes a statement of why, so that the rest of the report is still written."""
    manifest, blocks = folder.manifest(), list[Block]()

    def table(name: str, spec: Mapping[str, Any]) -> Block:
        made = lay_out(numbers, Layout.parse(spec, TABLE_KEYS), name).table
        return replace(made, printed=len(made.rows) <= PRINTED_ROWS)

    def figure(name: str, spec: Mapping[str, Any]) -> Block:
        if "_target_" not in spec:
            layout = Layout.parse(spec, PLOT_KEYS)
            is_focus = layout.values in ([], [manifest.get("focus")]) and not layout.where
            return replace(picture(numbers, layout, name), stands_for="focus" if is_focus else "")
        options = {key: value for key, value in spec.items() if key not in ("_target_", "caption")}
        function = users_function(spec["_target_"], f"figures.{name}", config_dir)
        images = _drawn_by(function, result, options) if function else _saved(folder, name)
        return Picture(name, str(spec.get("caption", name)), None, images=images)

    for key, make in (("tables", table), ("figures", figure)):
        for name, spec in manifest.get(key, {}).items():
            try:
                blocks.append(make(name, spec))
            except InputError as error:
                blocks.append(Statement("bad", f"{key}.{name} could not be made.", str(error)))
    return blocks


def users_function(target: Any, path: str, config_dir: str | None) -> Callable[..., Any] | None:
    """None if it is not at hand. A run's folder may come from anyone, so nothing else that it names is imported."""
    if objects.is_token(target):
        try:
            return objects.restored(target)
        except InputError:
            return None
    if config_dir is None:
        return None
    package = str(target).partition(".")[0]
    homes = [Path(config_dir, folder) for folder in ("", *GROUPS)]
    if package.isidentifier() and any(
        (home / f"{package}.py").is_file() or (home / package).is_dir() for home in homes
    ):
        function = plugins.load(target, f"{path}._target_", config_dir)
        file = getattr(inspect.getmodule(function), "__file__", None)  # a built-in function has none
        if file and Path(file).is_relative_to(config_dir):  # defined there, and not only imported
            return function
    raise InputError(f"{path}._target_ must name a function in a file of --config-dir, not {target!r}.")


def _drawn_by(function: Callable[..., Any], result: Any, options: Mapping[str, Any]) -> dict[str, bytes]:
    try:
        figure = function(result, **plugins.with_objects(options))
        if not isinstance(figure, Figure):
            raise InputError(f"It must return a matplotlib Figure, not {type(figure).__name__}.")
        return images_of(figure)
    except Exception as error:
        raise InputError(plugins.described(error)) from None


def _saved(folder: Folder, name: str) -> dict[str, bytes]:
    try:
        return {kind: (folder.path / "figures" / f"{name}.{kind}").read_bytes() for kind in ("png", "pdf")}
    except FileNotFoundError:
        raise InputError("Its function is imported only from --config-dir, so give that.") from None
