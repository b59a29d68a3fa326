"""Loading what `_target_` names."""

import copy
import importlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from msic.errors import InputError, suggest

from ..keys import check_arguments
from . import objects, sources


def load(target: Any, path: str, config_dir: str | None) -> Any:
    """Import `module.name`. Files in the config folder and in its GROUPS are found too."""
    if callable(target) or objects.is_token(target):
        return with_objects(target)
    if not isinstance(target, str) or not all(target.rpartition(".")):
        raise InputError(f"{path} must be module.name, such as my_file.my_function, not {target!r}.")
    module_name, _, name = target.rpartition(".")
    sources.look_in(config_dir)
    try:
        with sources.importing([target]):
            module = importlib.import_module(module_name)
    except Exception as error:
        hint = " Put the file beside your configs, in --config-dir." if isinstance(error, ImportError) else ""
        raise InputError(f"{path}: importing {module_name} raised {type(error).__name__}: {error}.{hint}") from None
    if not callable(getattr(module, name, None)):
        public = [each for each in dir(module) if not each.startswith("_")]
        raise InputError(f"{path}: {module_name} has no function or class {name!r}. {suggest(name, public)}")
    return getattr(module, name)


def factory(spec: Mapping[str, Any], path: str, config_dir: str | None, needs: Sequence[str]) -> Callable[[], Any]:
    """A function that makes a fresh object: from `_target_` and its options, or as a copy of a given object.

    The object must have one of the methods in `needs`, if that names any. As in Hydra, `_args_` lists the
    positional arguments.
    """
    options = dict(spec)
    target = load(options.pop("_target_"), f"{path}._target_", config_dir)
    to_call = isinstance(target, type) or "_args_" in options or not _has_one_of(target, needs)
    ready_made = not (callable(target) and to_call)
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
    if not _has_one_of(made, needs):
        raise InputError(f"{path}._target_: {type(made).__name__} has no method {' or '.join(needs)}.")
    return make


def _has_one_of(value: Any, methods: Sequence[str]) -> bool:
    return not methods or any(callable(getattr(value, name, None)) for name in methods)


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
    folders = (*sources.searched, "")
    return next((path.resolve() for folder in folders if (path := Path(folder, name)).is_file()), None)
