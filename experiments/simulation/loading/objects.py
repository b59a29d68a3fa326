"""Python objects in a config, such as a class from a notebook.

Each is replaced by a token, so that configs stay plain data. The token is a digest of the object's code and state:
it changes with an edit, but not with a restart or a move to another cell, which a pickle's bytes would.
"""

import hashlib
import inspect
import pickle
import re
import sys
import types
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import PurePath
from typing import Any

from msic.errors import InputError

from .sources import module_sources

_TOKEN = re.compile(r"<python [^<> ]* [0-9a-f]{16}>")
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "__doc__", "_abc_impl"}
_pickles: dict[str, bytes] = {}
_objects: dict[str, Any] = {}  # unpickling a class where it was defined would overwrite its methods with copies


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
    digest = hashlib.sha256()
    for piece in _description(value, {}):
        digest.update(piece if isinstance(piece, bytes) else f"{piece!r} ".encode())
    token = f"<python {name_of(value)} {digest.hexdigest()[:16]}>"
    _pickles[token], _objects[token] = pickled, value
    return token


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
    if token not in _objects:
        _objects[token] = pickle.loads(_pickles[token])
    return _objects[token]


def _description(value: Any, seen: dict[int, tuple[int, Any]]) -> Iterator[Any]:
    if value is None or type(value) in (str, bytes, int, float, bool, complex):
        yield value
    elif type(value) is not tuple and id(value) in seen:
        yield seen[id(value)][0]
    else:
        if type(value) is not tuple:  # whether equal tuples are one object is up to the compiler
            seen[id(value)] = len(seen), value  # holding it keeps its id from being reused
        yield type(value).__name__
        for part in _parts(value):
            yield from _description(part, seen)
        yield "end"


def _parts(value: Any) -> list[Any]:
    """What an object's behaviour depends on."""
    if isinstance(value, types.ModuleType):
        return [value.__name__, *(path.read_bytes() for path in module_sources(value.__name__))]
    if isinstance(value, type | types.FunctionType) and _importable(value):
        return [value.__qualname__, sys.modules[value.__module__]]
    if isinstance(value, types.FunctionType):
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or () if cell != types.CellType()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
    if isinstance(value, type):
        return [value.__bases__, {key: each for key, each in vars(value).items() if key not in _CLASS_BOOKKEEPING}]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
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
    return [reduced] if isinstance(reduced, str) else [list(e) if isinstance(e, Iterator) else e for e in reduced]


def _importable(value: Any) -> bool:
    """Whether a worker finds it by name, in a file."""
    home = sys.modules.get(value.__module__ or "")
    if home is None or value.__module__ == "__main__":
        return False
    return value.__module__ == "builtins" or "<" not in value.__qualname__


def _names(code: types.CodeType) -> list[str]:
    inner = (name for each in code.co_consts if isinstance(each, types.CodeType) for name in _names(each))
    return [*code.co_names, *inner]
