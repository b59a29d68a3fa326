"""The outputs of a simulation run: its CSV files and its report."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from ..running.folder import Folder
from . import run_figures, run_tables
from .drawing import Picture
from .page import Block, Finding, Report, provenance
from .results import COLUMNS, Result, label_columns
from .statistics import summary
from .text import to_csv

Sections = Mapping[str, Sequence[Block]]


def run_report(folder: Folder, results: Sequence[Result], studies: Sequence[Sections] = ()) -> Report:
    """Write the CSV files, and describe the report.

    The blocks of `studies` open the sections that they name. Sections of their own follow the verdict.
    """
    manifest = folder.manifest()
    _write_replicates(folder, results)
    folder.write("summary.csv", to_csv(summary(results)))
    scored = [result for result in results if len(result.scored)]
    pictures: list[Picture | None] = []
    if scored:
        pictures = [*run_figures.sweeps(scored), run_figures.error_spread(scored), run_figures.estimated_links(scored)]
    redrawn = {b.stands_for for study in studies for b in study.get("Figures", ()) if isinstance(b, Picture)}
    common: Sections = {
        "Tables": [run_tables.means(results), run_tables.ratios(scored)],
        "Figures": [picture for picture in pictures if picture and picture.name not in redrawn],
        "Failures": [run_tables.failures(results)],
        "Provenance": [provenance(manifest)],
    }
    parts: list[Sections] = [{"Verdict": shortfalls(results)}, *studies, common]
    names = [*dict.fromkeys(name for part in parts for name in part if name not in common), *common]
    sections = {name: [block for part in parts for block in part.get(name, ())] for name in names}
    return Report(folder, f"Simulation run: {manifest['name']}", sections)


def shortfalls(results: Sequence[Result]) -> list[Block]:
    """Fits that are missing or failed, which the reader should learn before anything else."""
    wanted, saved = sum(r.arm.replicates for r in results), sum(len(r.records) for r in results)
    failed = saved - sum(len(result.scored) for result in results)
    found: list[Block] = []
    if saved < wanted:
        detail = f"{saved:,} of {wanted:,} fits are saved. Repeat its command to finish it."
        found.append(Finding("bad", "The run is incomplete.", detail))
    if failed:
        detail = "They are left out of the means. replicates.csv has each message, and msic replay the traceback."
        found.append(Finding("bad", f"{failed:,} of {saved:,} fits failed.", detail))
    return found


def _write_replicates(folder: Folder, results: Sequence[Result]) -> None:
    """Arm by arm, so that no second copy of the whole table is held."""
    found = {name for result in results for name in result.records} - set(COLUMNS)
    estimates = [name for name in found if re.fullmatch(r"(gamma|beta)_\d+", name)]
    estimates.sort(key=lambda name: (name.startswith("beta"), len(name), name))
    columns = [*label_columns(results), *COLUMNS[:-1], *estimates, *sorted(found - set(estimates)), "seconds"]
    with folder.output("replicates.csv") as file:
        file.write(to_csv(pd.DataFrame(columns=columns)).encode())
        for result in results:
            rows = result.records.reset_index().assign(**result.arm.labels).reindex(columns=columns)
            file.write(to_csv(rows.round({"seconds": 6}), header=False).encode())
