"""Writing files so that a crash or a full disk leaves the old file or the new one, never half of either."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from msic.errors import InputError

FORMAT_VERSION = 4  # of a run folder: its manifest and its records
Content = bytes | str | Iterable[str]  # a long file may come in pieces


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, from a newer msic. Upgrade to open it.")


def write_atomically(path: Path, content: Content, durable: bool = False) -> None:
    """The file takes the place of `path` once it is complete. A rename is atomic on NFS too."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            for piece in [content] if isinstance(content, str | bytes) else content:
                file.write(piece.encode() if isinstance(piece, str) else piece)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def moving(moves: Iterable[tuple[Path, Path]]) -> Iterator[None]:
    """Move each file to its target. If a move or the block fails, move them all back."""
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)
            done.append((source, target))
        yield
    except BaseException:
        for source, target in reversed(done):
            shutil.move(target, source)
        raise
