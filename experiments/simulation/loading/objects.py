"""Python objects in a config, such as a class from a notebook.

Each is replaced by a token, so that configs stay plain data. The token is a digest of the object's code and state:
it changes with an edit, but not with a restart or a move to another cell, which a pickle's bytes would. The files
that it relies on are not in the token: `modules_of` names them, and they are fingerprinted as a `_target_`'s are.
"""

import hashlib
import inspect
import pickle
import re
import sys
import types
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import invalidate_caches
from pathlib import PurePath
from typing import Any

from msic.errors import InputError

from . import python_code, sources

_TOKEN = re.compile(r"<python [^<> ]* [0-9a-f]{16}>")
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "__doc__", "_abc_impl"}
_pickles: dict[str, bytes] = {}  # each holds the names of an object's modules, and its pickle
# The objects given to this process. Unpickling a class where it was defined would overwrite its methods with copies.
_objects: dict[str, Any] = {}


def is_token(value: Any) -> bool:
    return isinstance(value, str) and bool(_TOKEN.fullmatch(value))


def as_plain(value: Any) -> Any:
    """A config with a token in the place of everything that YAML could not hold."""
    if type(value) in (str, int, float, bool, type(None)):
        return value
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: as_plain(each) for key, each in value.items()}
    if type(value) in (list, tuple, range):
        return [as_plain(each) for each in value]
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        return as_plain(value.tolist())
    return str(value) if isinstance(value, PurePath) else _register(value)


def name_of(value: Any) -> str:
    return re.sub(r"\W", "", getattr(value, "__name__", type(value).__name__))


def _register(value: Any) -> str:
    import cloudpickle

    try:
        pickled = cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(f"{name_of(value)} cannot be sent to a worker: {error}.") from None
    digest, description = hashlib.sha256(), _Description()
    for piece in description.of(value):
        digest.update(piece if isinstance(piece, bytes) else f"{piece!r} ".encode())
    token = f"<python {name_of(value)} {digest.hexdigest()[:16]}>"
    _pickles[token], _objects[token] = pickle.dumps((description.modules(value), pickled)), value
    return token


def modules_of(token: str) -> list[str]:
    """The modules that a worker imports to run the object."""
    return pickle.loads(_pickles[token])[0] if token in _pickles else []


def pickles_for(config: Any) -> dict[str, bytes]:
    """What a worker needs for the tokens in a config."""
    return {token: _pickles[token] for token in _TOKEN.findall(repr(config)) if token in _pickles} if _pickles else {}


def receive(pickles: Mapping[str, bytes]) -> None:
    _pickles.update(pickles)


def restored(token: str) -> Any:
    if token not in _pickles:
        raise InputError(
            f"{token.split()[1]} was passed to run() in Python, and a run's folder does not keep such code."
        )
    if token in _objects:
        return _objects[token]
    modules, pickled = pickle.loads(_pickles[token])
    with sources.importing(modules):
        return pickle.loads(pickled)


class _Description:
    """Walks through an object, and notes the modules that it meets."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[int, Any]] = {}
        self._modules: set[str] = set()
        self._names: set[str] = set()  # of the globals and attributes in its code

    def of(self, value: Any) -> Iterator[Any]:
        if value is None or type(value) in (str, bytes, int, float, bool, complex):
            yield value
        elif type(value) is not tuple and id(value) in self._seen:
            yield self._seen[id(value)][0]
        else:
            if type(value) is not tuple:  # whether equal tuples are one object is up to the compiler
                self._seen[id(value)] = len(self._seen), value  # holding it keeps its id from being reused
            yield type(value).__name__
            for part in self._parts(value):
                yield from self.of(part)
            yield "end"

    def modules(self, value: Any) -> list[str]:
        """The user's modules that were met, and the module that defines `value` itself, even if it is installed."""
        invalidate_caches()
        names = list(self._modules)
        for name in names:  # grows as it goes: code that has `package.sub` holds only the package
            names += [f"{name}.{each}" for each in self._names if f"{name}.{each}" in sys.modules]
        users = {name for name in names if _is_users(name)}
        return sorted(users | ({getattr(value, "__module__", "")} & self._modules))

    def _parts(self, value: Any) -> list[Any]:
        """What an object's behaviour depends on."""
        if isinstance(value, types.ModuleType):
            if not _is_imported_by_workers(value.__name__):
                return [{key: each for key, each in vars(value).items() if not key.startswith("__")}]
            self._modules.add(value.__name__)
            return [value.__name__]
        if isinstance(value, type | types.FunctionType) and _has_a_home(value):
            self._modules.add(value.__module__)
            # One that its module no longer holds, as after a reload, is sent to workers whole.
            if _is_at_home(value) or not _is_users(value.__module__):
                return [value.__module__, value.__qualname__]
        if isinstance(value, types.FunctionType):
            names = [name for code in python_code.with_inner(value.__code__) for name in code.co_names]
            self._names.update(names)
            package = value.__globals__.get("__package__")
            self._modules.update(sources.absolute(name, package) for name in python_code.imports_in(value.__code__))
            used = {name: value.__globals__[name] for name in names if name in value.__globals__ and name != "__doc__"}
            cells = [cell.cell_contents for cell in value.__closure__ or () if cell != types.CellType()]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
        if isinstance(value, type):
            return [value.__bases__, {key: each for key, each in vars(value).items() if key not in _CLASS_BOOKKEEPING}]
        if isinstance(value, types.CodeType):
            return python_code.instructions(value)
        if isinstance(value, property | cached_property):
            return [value.fget if isinstance(value, property) else value.func]
        if inspect.getattr_static(value, "__wrapped__", None) is not None:  # static and class methods, caches, numba
            return [value.__wrapped__]
        if type(value) in (dict, types.MappingProxyType):
            return [each for item in value.items() for each in item]
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # such as a descriptor: its type is all that there is to know
            return []
        if isinstance(reduced, str):  # it is pickled by its name
            return [reduced, type(value)]
        return [list(each) if isinstance(each, Iterator) else each for each in reduced]


def _is_users(name: str) -> bool:
    return any(module.is_users for module in sources.modules_along(name))


def _is_imported_by_workers(module: str) -> bool:
    """Whether workers import it by name. Otherwise cloudpickle sends them its contents."""
    import cloudpickle

    by_value = any(f"{module}.".startswith(f"{each}.") for each in cloudpickle.list_registry_pickle_by_value())
    return module in sys.modules and module != "__main__" and not by_value


def _has_a_home(value: Any) -> bool:
    """Whether a class or function was defined under a name, in a module that workers import."""
    named = value.__module__ == "builtins" or "<" not in value.__qualname__
    return named and _is_imported_by_workers(value.__module__ or "")


def _is_at_home(value: Any) -> bool:
    found: Any = sys.modules[value.__module__]
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value
