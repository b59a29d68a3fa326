"""Saved records: records/KEY/*.json, in pieces that are written once and never changed.

A piece is two lines of JSON: a header with the format version and a checksum, then the records.
"""

import hashlib
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..simulation.replicates.records import Record
from .files import FORMAT_VERSION, check_format, write_atomically


class Store:
    def __init__(self, folder: Path, read_only: bool = False) -> None:
        """With `read_only`, reading skips a damaged piece and leaves it where it is."""
        self.folder, self._read_only = folder / "records", read_only

    def save(self, key: str, records: Sequence[Record]) -> None:
        body = json.dumps(records, separators=(",", ":")).encode()
        checksum = hashlib.sha256(body).hexdigest()
        header = json.dumps({"format_version": FORMAT_VERSION, "key": key, "sha256": checksum}).encode()
        name = f"{records[0]['replicate']:08d}-{checksum[:12]}.json"
        write_atomically(self.folder / key / name, header + b"\n" + body + b"\n", durable=True)

    def pieces(self, key: str) -> Iterator[list[Record]]:
        return (piece for _, piece in self._sound(key))

    def _sound(self, key: str) -> Iterator[tuple[Path, list[Record]]]:
        """The records of each sound piece. A damaged one is set aside, so that its fits count as missing."""
        for path in sorted((self.folder / key).glob("[0-9]*.json")):
            try:
                head, body = path.read_bytes().splitlines()
                header = json.loads(head)
                version = int(header["format_version"])
                sound = header["key"] == key and header["sha256"] == hashlib.sha256(body).hexdigest()
            except FileNotFoundError:  # another job of a multirun has just set it aside
                continue
            except (ValueError, KeyError, TypeError):
                version, sound = FORMAT_VERSION, False
            check_format(version, path)
            if sound:
                yield path, json.loads(body)
            elif not self._read_only:
                path.replace(path.with_suffix(".damaged"))
                print(f"msic: {path} is damaged and was set aside; a run recomputes its fits.", file=sys.stderr)

    def statuses(self, key: str) -> dict[int, str]:
        return {record["replicate"]: record["status"] for piece in self.pieces(key) for record in piece}

    def keys(self) -> set[str]:
        return {path.name for path in self.folder.glob("*")}

    def forget_failed(self, key: str) -> None:
        """So that they count as missing. What a piece keeps is saved anew before the piece goes."""
        for path, piece in list(self._sound(key)):
            if len(kept := [record for record in piece if record["status"] != "failed"]) < len(piece):
                if kept:
                    self.save(key, kept)
                path.unlink(missing_ok=True)
