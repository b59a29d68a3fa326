"""A run's folder: its lock, its manifest, and the outputs that are derived from its records."""

import errno
import json
import os
import platform
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

from filelock import FileLock, Timeout

from msic.errors import InputError

from .entry import Entry
from .files import FORMAT_VERSION, check_format, replacing, write_atomically

_PACKAGES = ("msic", "numpy", "scipy", "numba", "pandas", "hydra-core", "joblib", "matplotlib")
_OURS = ("config.yaml", "report.html", "replicates.csv", "summary.csv", "comparison.csv", "coefficients.csv",
         "predictions.csv", "fitted.csv", "parameters.csv", "estimands.csv", "scores.csv", "tables",
         "figures")  # fmt: skip


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def locked(self) -> Iterator["Folder"]:
        """Hold the folder against other runs. The system releases the lock however this process ends."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. The output needs a folder.")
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

    def manifest(self) -> dict[str, Any]:
        path = self.path / "manifest.json"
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
        manifest = self.manifest() if (self.path / "manifest.json").exists() else {}
        if manifest.get("format_version") in (1, 2):
            return sorted({entry["method"] for entry in manifest["arms"]})
        return manifest.get("released_methods", [])

    def config_dir(self) -> str | None:
        relative = self.manifest().get("config_dir")
        return None if relative is None else str((self.path / relative).resolve())

    def begin(self, kind: str, entries: Sequence[Entry] = (), config_dir: str | None = None, **facts: Any) -> None:
        """Say what the folder now holds, and withdraw the outputs of what it held before. Records stay."""
        if (self.path / "manifest.json").exists():
            if (before := self.manifest().get("kind")) != kind:
                raise InputError(f"{self.path} holds another kind of output ({before}). Choose another folder.")
        elif not (self.path / ".outputs").exists():
            for name in _OURS:
                if (self.path / name).exists():
                    raise InputError(f"{self.path} has a {name} that msic did not write. Choose another folder.")
        self.withdraw_outputs()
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
        write_atomically(self.path / "manifest.json", json.dumps(manifest) + "\n", durable=True)

    def save_config(self, resolved: Mapping[str, Any]) -> None:
        from omegaconf import OmegaConf

        write_atomically(self.path / "config.yaml", OmegaConf.to_yaml({**resolved, "out": "."}))

    def stores(self) -> list[Path]:
        """The folders that hold its records: itself, and its jobs or studies."""
        return [self.path, *sorted(path.parent for path in self.path.glob("*/records"))]

    def outputs(self) -> set[Path]:
        """The derived files that msic wrote here."""
        listed, root = self.path / ".outputs", self.path.resolve()
        names = listed.read_text("utf-8").splitlines() if listed.exists() else []
        return {path for name in names if root in (path := (root / name).resolve()).parents}

    def withdraw_outputs(self) -> None:
        for path in self.outputs():
            path.unlink(missing_ok=True)
        (self.path / ".outputs").write_text("")

    @contextmanager
    def output(self, name: str) -> Iterator[IO[bytes]]:
        with (self.path / ".outputs").open("a", encoding="utf-8") as listed:
            listed.write(name + "\n")
        with replacing(self.path / name) as file:
            yield file

    def write(self, name: str, content: bytes | str) -> None:
        with self.output(name) as file:
            file.write(content.encode() if isinstance(content, str) else content)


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
