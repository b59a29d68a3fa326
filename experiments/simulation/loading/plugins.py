"""Loading what `_target_` names."""

import copy
import importlib
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from msic.errors import InputError, suggest

from ..keys import check_arguments
from . import objects
from .sources import GROUPS, module_sources

_searched: list[str] = []  # what this module has added to sys.path
_imported: dict[Path, bytes] = {}  # users' files, as they were when this process imported them


def load(target: Any, path: str, config_dir: str | None) -> Any:
    """Import `module.name`. Files in the config folder and in its GROUPS are found too."""
    if callable(target) or objects.is_token(target):
        return with_objects(target)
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
        own = [file for file in module_sources(module_name) if file.is_relative_to(config_dir)]
        _imported.update({file: file.read_bytes() for file in own})
    return getattr(module, name)


def factory(spec: Mapping[str, Any], path: str, config_dir: str | None, needs: Iterable[str]) -> Callable[[], Any]:
    """A function that makes a fresh object: from `_target_` and its options, or as a copy of a given object.

    As in Hydra, `_args_` lists the positional arguments.
    """
    options = dict(spec)
    target = load(options.pop("_target_"), f"{path}._target_", config_dir)
    ready_made = not callable(target) or (not isinstance(target, type) and all(hasattr(target, n) for n in needs))
    args = [] if ready_made else options.pop("_args_", [])
    if not isinstance(args, list):
        raise InputError(f"{path}._args_ must be a list, not {args!r}.")
    check_arguments((lambda: None) if ready_made else target, options, path, skip=len(args))
    args, options = with_objects(args), with_objects(options)

    def make() -> Any:
        return copy.deepcopy(target) if ready_made else target(*copy.deepcopy(args), **copy.deepcopy(options))

    try:
        made = make()
    except Exception as error:
        raise InputError(f"{path}: {error}") from None
    for name in needs:
        if not callable(getattr(made, name, None)):
            raise InputError(f"{path}._target_: {type(made).__name__} has no method {name}.")
    return make


def with_objects(options: Any) -> Any:
    """Options, with each token replaced by its object."""
    if isinstance(options, Mapping):
        return {key: with_objects(value) for key, value in options.items()}
    if isinstance(options, list):
        return [with_objects(value) for value in options]
    return objects.restored(options) if objects.is_token(options) else options


def described(error: BaseException) -> str:
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def find(name: str) -> Path | None:
    """A user's file, in the config folder or else from the working folder."""
    return next((path.resolve() for folder in (*_searched, "") if (path := Path(folder, name)).is_file()), None)


def _look_in(config_dir: str | None) -> None:
    """Put the config folder on the path, and forget users' modules that are edited or from another folder.

    A worker of a standing cluster outlives both kinds of change.
    """
    folders = [str(Path(config_dir, name)) for name in ("", *GROUPS)] if config_dir else []
    if folders != _searched or any(not f.exists() or f.read_bytes() != source for f, source in _imported.items()):
        for name, module in list(sys.modules.items()):
            if Path(getattr(module, "__dict__", {}).get("__file__") or "") in _imported:
                del sys.modules[name]
        _imported.clear()
        sys.path[:] = [*folders, *(entry for entry in sys.path if entry not in _searched)]
        _searched[:] = folders
