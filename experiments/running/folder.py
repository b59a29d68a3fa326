"""A run's folder: its lock, its manifest, and the outputs that are derived from its records."""

import errno
import json
import os
import platform
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from msic.errors import InputError

from .entry import Entry
from .files import FORMAT_VERSION, Content, check_format, moving, write_atomically

_PACKAGES = ("msic", "numpy", "scipy", "numba", "pandas", "hydra-core", "joblib", "matplotlib")
MANIFEST, CONFIG, LOG = "manifest.json", "config.yaml", "fits.log"
_BESIDE_MANIFEST = (MANIFEST, CONFIG, LOG, "multirun.yaml")  # msic's or Hydra's, wherever there is a manifest
_LISTED = ".outputs"  # the names of the derived files that msic wrote, one to a line
_PENDING = ".pending"  # what a command has written so far, until all of it can replace the earlier outputs


class Folder:
    """While a command runs, the earlier outputs stay as they are, with the manifest that they came from."""

    def __init__(self, path: Path, earlier: bool = False) -> None:
        """If the last command here did not finish, the folder is read as that one's, or with `earlier` as it was."""
        self.path, self._earlier = path, earlier

    def check_writable(self, kind: str, names: Iterable[str], inputs: Iterable[Path | None] = ()) -> None:
        """Raise unless a command of this kind can write the named outputs here, with no harm to any other file."""
        nearest = next(path for path in (self.path, *self.path.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file. The output needs a folder.")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest} cannot be written to. Choose another folder.")
        names = list(names)
        for path in filter(None, inputs):
            replaced = (self.path / name for name in (*names, *self._listed()))
            if path.exists() and any(each.exists() and each.samefile(path) for each in replaced):
                raise InputError(f"{path} is an input, and an output in {self.path} would replace it. Choose another.")
        if not (self.path / MANIFEST).exists():
            self._refuse_others_files([*names, "tables", "figures"])
        elif (before := Folder(self.path, earlier=True).manifest().get("kind")) != kind:
            raise InputError(f"{self.path} holds another kind of output ({before}). Choose another folder.")
        self._refuse_others_files(names)

    @contextmanager
    def locked(self) -> Iterator["Folder"]:
        """Hold the folder against other runs. The system releases the lock however this process ends."""
        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / ".lock", timeout=0, fallback_to_soft=False)  # a soft lock outlives a kill
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"Another run is using {self.path}. Wait for it, or choose another folder.") from None
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            print(f"msic: the file system has no locks, so start no other run in {self.path}.", file=sys.stderr)
        try:
            yield self
        finally:
            lock.release()

    @property
    def unfinished(self) -> bool:
        """Whether a command began here after the outputs were written, and has not written its own."""
        return (self.path / _PENDING / MANIFEST).exists()

    def manifest(self) -> dict[str, Any]:
        path = self.path / _PENDING / MANIFEST if self.unfinished and not self._earlier else self.path / MANIFEST
        if not path.is_file():
            raise InputError(f"{self.path} is not a run's folder: it has no manifest.json.")
        try:
            manifest = json.loads(path.read_bytes())
            found = int(manifest["format_version"])
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{path} is damaged, or not msic's. If this is a run's folder, delete that file and repeat the "
                "run's command: its records are reused."
            ) from None
        check_format(found, path)
        return manifest

    def entries(self) -> list[Entry]:
        manifest = self.manifest()
        return [Entry.restored(each, manifest["format_version"]) for each in manifest["arms"]]

    def study(self) -> str:
        """The study whose own tables the report gets. Before format 3, the run's name said so."""
        manifest = self.manifest()
        return manifest.get("report", manifest["name"])

    def released_methods(self) -> list[str]:
        """The methods that release 0.1 or 0.2 began here. They keep its defaults, however often the run is resumed."""
        manifest = self.manifest() if (self.path / MANIFEST).exists() else {}
        if manifest.get("format_version") in (1, 2):
            return sorted({entry["method"] for entry in manifest["arms"]})
        return manifest.get("released_methods", [])

    def config_dir(self) -> str | None:
        relative = self.manifest().get("config_dir")
        return None if relative is None else str((self.path / relative).resolve())

    def begin(
        self, kind: str, entries: Sequence[Entry] = (), config_dir: str | None = None, config: str = "", **facts: Any
    ) -> None:
        """Write the manifest of the command that now begins, and the text of its config if it has one."""
        manifest = {
            "format_version": FORMAT_VERSION,
            "kind": kind,
            **facts,
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "versions": {"python": platform.python_version(), **_versions()},
            "machine": machine(),
            "config_dir": config_dir and _relative(config_dir, self.path.resolve()),
            "released_methods": self.released_methods(),
            "arms": [entry.stored() for entry in entries],
        }
        home = self.path / _PENDING if (self.path / MANIFEST).exists() else self.path
        if home == self.path:
            write_atomically(self.path / _LISTED, "".join(f"{name}\n" for name in self._listed()))
        write_atomically(home / MANIFEST, json.dumps(manifest) + "\n", durable=True)
        if config:
            write_atomically(home / CONFIG, config)

    def stores(self) -> list[Path]:
        """The folders that hold its records: itself, and its jobs or studies."""
        return [self.path, *sorted(path.parent for path in self.path.glob("*/records"))]

    @contextmanager
    def replacing_outputs(self, files: Mapping[str, Content]) -> Iterator[None]:
        """Put the files in place of all the earlier outputs. If this or the block fails, the earlier ones are back."""
        self._refuse_others_files(files)
        pending, earlier = self.path / _PENDING, self._listed()
        new, old = pending / "new", pending / "old"
        try:
            for name, content in {**files, _LISTED: "".join(f"{name}\n" for name in files)}.items():
                write_atomically(new / name, content)
            # Should the process be killed among the moves, the next command must know each file for msic's.
            write_atomically(self.path / _LISTED, "".join(f"{name}\n" for name in dict.fromkeys([*earlier, *files])))
            arriving = {name: new / name for name in (*files, _LISTED)}
            arriving |= {name: pending / name for name in (CONFIG, MANIFEST) if (pending / name).exists()}
            outdated = [name for name in earlier if self.path.resolve() in (self.path / name).resolve().parents]
            leaving = [name for name in dict.fromkeys([*outdated, *arriving]) if os.path.lexists(self.path / name)]
            moves = [(self.path / name, old / name) for name in leaving]
            with moving(moves + [(source, self.path / name) for name, source in arriving.items()]):
                yield
            shutil.rmtree(pending, ignore_errors=True)
        finally:
            shutil.rmtree(new, ignore_errors=True)

    def _listed(self) -> list[str]:
        path = self.path / _LISTED
        return path.read_text("utf-8").splitlines() if path.exists() else []

    def _refuse_others_files(self, names: Iterable[str]) -> None:
        has_manifest, ours = (self.path / MANIFEST).exists(), set(self._listed())
        if has_manifest and not (self.path / _LISTED).exists():  # a copy that left out the hidden files
            return
        ours |= {name.partition("/")[0] for name in ours} | set(_BESIDE_MANIFEST if has_manifest else ())
        for name in names:
            if name not in ours and os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path} has a {name} that msic did not write. Move it, or choose another folder."
                )


def _relative(path: str, start: Path) -> str:
    try:
        return os.path.relpath(path, start)
    except ValueError:  # Windows has no way from one drive to another
        return os.path.abspath(path)


@cache
def _versions() -> dict[str, str]:
    return {name: version(name) for name in _PACKAGES}


def machine() -> dict[str, Any]:
    """The hardware, without anything that identifies the machine or its user."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor()
    return {"system": f"{platform.system()} {platform.machine()}", "processor": processor, "cores": os.cpu_count()}
