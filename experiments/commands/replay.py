"""Rerun one replicate of a run in this process, and compare it with the saved record.

Choose the fit with KEY=VALUE for any column of replicates.csv up to `replicate`. Keys that have only one
value in the run may be left out. A fit that fails shows its traceback; one that crashed or hung will do so
again here, where a debugger can follow it.

example:
  msic replay results/runs/main scenario=B n=250 lambda_c=0.1 method=msic replicate=7 --export sample.csv
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from msic import checks
from msic.errors import InputError, listing, suggest

from .arguments import Parser

if TYPE_CHECKING:
    from ..running.entry import Entry


def main(arguments: Sequence[str]) -> None:
    parser = Parser("replay", __doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--export", type=Path, metavar="FILE", help="write the sample to this new CSV file")
    options = parser.parse_with_overrides(arguments)

    import pandas as pd

    from ..reporting.results import load
    from ..reporting.text import to_csv
    from ..running.catalog import resolve_config_dir
    from ..running.files import write_atomically
    from ..running.folder import Folder
    from ..running.tasks import build, draw_of
    from ..simulation.methods.building import as_released
    from ..simulation.replicates.replicate import fit_record
    from ..simulation.replicates.trial import as_frame

    folder = Folder(options.folder)
    wanted = {key: value for key, _, value in (each.partition("=") for each in options.overrides)}
    number = _parsed(wanted.pop("replicate", "0"))
    entry = _choose(folder.entries(), wanted)
    replicate = checks.whole(number, "replicate", 0, entry.replicates - 1)
    config_dir = resolve_config_dir(options.config_dir) or folder.config_dir()
    if entry.method in folder.released_methods():
        entry = replace(entry, options=as_released(entry.method, entry.options, config_dir))
    scenario, procedure, code = build(entry, config_dir)
    draw = draw_of(entry, scenario, replicate)
    print(", ".join(f"{key}={value}" for key, value in (entry.labels | {"replicate": replicate}).items()))
    if code != entry.code:
        print("The code has changed since this run, so the results may differ.")
    if options.export:
        text = to_csv(as_frame(draw.observed))
        if options.export.exists() and options.export.read_bytes() != text.encode():
            raise InputError(f"{options.export} exists already, and is left as it is.")
        write_atomically(options.export, text)
        print(f"Wrote {options.export}")
    record, said = fit_record(draw, procedure)
    print(*said, sep="", end="")
    saved = load([entry], folder.stores())[0].records
    table = {"replayed": record, "saved": saved.loc[replicate].to_dict() if replicate in saved.index else {}}
    shown = pd.DataFrame(table).drop(index=["curve", "replicate", "sample_digest"], errors="ignore")
    print(shown.dropna(how="all").to_string(na_rep=""))


def _parsed(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _choose(entries: Sequence["Entry"], wanted: Mapping[str, str]) -> "Entry":
    if not entries:
        raise InputError("This folder holds no simulated replicates. For the paper, name a study's folder in it.")
    columns = list(dict.fromkeys(name for entry in entries for name in entry.labels))
    for key, text in wanted.items():
        if key not in columns:
            raise InputError(f"{key}: unknown key. {suggest(key, [*columns, 'replicate'])}")
        values = [str(entry.labels.get(key)) for entry in entries]
        entries = [
            entry
            for entry, value in zip(entries, values, strict=True)
            if value.lower() == text.lower() or _parsed(value) == _parsed(text)
        ]
        if not entries:
            raise InputError(f"No fit has {key}={text}. Choose from: {listing(dict.fromkeys(values), 20)}.")
    left = {key: dict.fromkeys(entry.labels.get(key) for entry in entries) for key in columns}
    if open_keys := {key: found for key, found in left.items() if len(found) > 1}:
        choices = "; ".join(f"{key}= one of {listing(values, 12)}" for key, values in open_keys.items())
        raise InputError(f"Several fits match. Add {choices}.")
    return entries[0]
