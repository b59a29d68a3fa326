"""R's serialization format, as `saveRDS` and `save` write it. Code and environments are passed over, never run.

The rdata package would not do: a workspace that holds a glm or a raw vector stops it, and it misreads `10:1`.
"""

import io
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

# R's numbers for its types, and for the markers that only its files have.
SYMBOL, PAIRLIST, CLOSURE, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, STRING, LOGICAL = range(1, 11)
INTEGER, DOUBLE, COMPLEX, CHARACTER, DOTS = range(13, 18)
LIST, EXPRESSION, BYTECODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
COMPACT, PAIRLIST_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES, SHARED_USE, SHARED_DEFINITION = 238, 239, 240, 243, 244
REFERENCE = 255
_PAIRS = (PAIRLIST, CLOSURE, PROMISE, CALL, DOTS)
_NAMED_ENVIRONMENTS = (247, 248, 249)  # such as a package's
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)  # such as NULL and the global environment
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1, _UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
NA_INTEGER = -(2**31)


@dataclass(slots=True)
class RObject:
    """A vector's value is an array or a list, and a pairlist's is a list of (tag, item).

    A string is None for NA, and bytes if R has not marked its encoding.
    """

    type: int
    value: Any = None
    attributes: dict[Any, "RObject"] = field(default_factory=dict)


def load(content: bytes) -> tuple[RObject, str | None]:
    """The file's object, which for a workspace is a pairlist, and the encoding of the session that saved it."""
    stream = io.BytesIO(content)
    stream.seek(len(b"RDX3\n") if content.startswith(b"RD") else 0)
    reader = _AsciiReader(stream) if stream.readline() == b"A\n" else _BinaryReader(stream)
    version, _written_by, _readable_by = reader.numbers("i4", 3)
    encoding = reader.text(reader.integer()).decode() if version == 3 else None
    return reader.item(), encoding


class _BinaryReader:
    def __init__(self, stream: io.BytesIO) -> None:
        self.stream = stream
        self.seen: list[RObject] = []  # what a later item may refer to by its number

    def text(self, size: int) -> bytes:
        if len(found := self.stream.read(size)) != size:
            raise EOFError
        return found

    def integer(self) -> int:
        return int.from_bytes(self.text(4), signed=True)

    def numbers(self, kind: str, count: int) -> np.ndarray:
        return np.frombuffer(self.text(count * np.dtype(kind).itemsize), f">{kind}")

    def item(self, flags: int | None = None) -> RObject:
        flags = self.integer() if flags is None else flags
        found = RObject(kind := flags & 255)
        if kind == REFERENCE:
            return self.seen[(flags >> 8 or self.integer()) - 1]
        if kind in _PAIRS:
            found.value = []
            while flags & 255 in _PAIRS:  # each cell has its attributes, its tag, its item and then the next cell
                if flags & _HAS_ATTRIBUTES:
                    self.item()
                found.value.append((self.item().value if flags & _HAS_TAG else None, self.item()))
                flags = self.integer()
            found.value.append((None, self.item(flags)))  # NULL, as a rule
            return found
        if kind in (SYMBOL, ENVIRONMENT, POINTER, WEAK_REFERENCE, *_NAMED_ENVIRONMENTS):
            self.seen.append(found)
        found.value = self._value(kind, flags)
        if flags & _HAS_ATTRIBUTES or kind == COMPACT:
            found.attributes = {tag: item for tag, item in self.item().value or () if tag}
        return found

    def _value(self, kind: int, flags: int) -> Any:
        if kind in (STRING, SPECIAL, BUILTIN):
            raw = None if (size := self.integer()) == -1 else self.text(size)
            # R also reads Latin-1 as cp1252
            marked = "utf-8" if flags & _UTF8 else "cp1252" if flags & _LATIN1 else None
            return raw.decode(marked or "ascii", "replace") if raw is not None and (marked or raw.isascii()) else raw
        if array := {LOGICAL: "i4", INTEGER: "i4", DOUBLE: "f8", RAW: "u1"}.get(kind):
            return self.numbers(array, self.integer())
        if kind == CHARACTER:
            return [self.item().value for _ in range(self.integer())]
        if kind in (LIST, EXPRESSION):
            return [self.item() for _ in range(self.integer())]
        if kind == SYMBOL:
            return self.item().value
        if kind == COMPACT:  # a compact vector: the name of its scheme, and the state to rebuild it from
            return self.item().value[0][1].value, self.item()
        return self._pass_over(kind)

    def _pass_over(self, kind: int) -> None:
        if kind == COMPLEX:
            self.numbers("f8", 2 * self.integer())
        elif kind == ENVIRONMENT:  # whether it is locked; its parent, its two tables and its attributes
            self.integer(), self.item(), self.item(), self.item(), self.item()
        elif kind == POINTER:
            self.item(), self.item()
        elif kind in _NAMED_ENVIRONMENTS:
            self.integer(), self._value(CHARACTER, 0)
        elif kind == BYTECODE:
            self.integer()  # how many of its calls are shared
            self._pass_over_code(BYTECODE)
        elif kind not in (S4, WEAK_REFERENCE, *_CONSTANTS):
            raise ValueError(f"R has no type {kind}.")

    def _pass_over_code(self, kind: int) -> None:
        """Read past byte code, or past one of its constants. Constants that are calls have a layout of their own."""
        while kind in (SHARED_DEFINITION, PAIRLIST, CALL, PAIRLIST_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES):
            if kind == SHARED_DEFINITION:
                _number, kind = self.integer(), self.integer()
            if kind in (PAIRLIST_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES):
                self.item()
            self.item()  # the cell's tag
            self._pass_over_code(self.integer())
            kind = self.integer()
        if kind == SHARED_USE:
            self.integer()
        else:
            self.item()
        if kind == BYTECODE:  # its constants follow
            for _ in range(self.integer()):
                self._pass_over_code(self.integer())


class _AsciiReader(_BinaryReader):
    """Reads a file that R saved with `ascii = TRUE`, in which each number or string is on a line of its own."""

    def _line(self) -> bytes:
        if not (line := self.stream.readline()).endswith(b"\n"):
            raise EOFError
        return line[:-1]

    def text(self, size: int) -> bytes:
        escaped = re.sub(rb"\\(.)", lambda match: b"?" if match[1] == b"?" else match[0], self._line())
        return escaped.decode("unicode_escape").encode("latin-1")

    def integer(self) -> int:
        return NA_INTEGER if (line := self._line()) == b"NA" else int(line)

    def numbers(self, kind: str, count: int) -> np.ndarray:
        read = {"i4": self.integer, "u1": lambda: int(self._line(), 16), "f8": self._double}[kind]
        return np.array([read() for _ in range(count)], f">{kind}")

    def _double(self) -> float:
        word = self._line().decode()
        return np.nan if word == "NA" else float.fromhex(word) if "x" in word else float(word)
