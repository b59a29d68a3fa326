"""The outputs of a simulation run: its CSV files and its report."""

import re
from collections.abc import Sequence

import pandas as pd

from ..paper import figures as paper_figures
from ..paper import tables as paper_tables
from ..paper.claims import claims
from ..paper.comparison import compare
from ..paper.extended import answers
from ..paper.verdict import verdict
from ..running.folder import Folder
from . import figures, tables
from .page import Block, Finding, Report, provenance
from .picture import Picture
from .results import COLUMNS, Result, label_columns
from .statistics import summary
from .table import Table
from .text import to_csv


def run_report(folder: Folder, results: Sequence[Result]) -> Report:
    """Write the CSV files, and describe the report."""
    manifest = folder.manifest()
    _write_replicates(folder, results)
    folder.write("summary.csv", to_csv(summary(results)))
    scored = [result for result in results if len(result.scored)]
    comparison = compare(scored)
    if len(comparison):
        folder.write("comparison.csv", to_csv(comparison))
    pictures: list[Picture | None] = []
    if scored:
        pictures = [*figures.sweeps(scored), figures.error_spread(scored), figures.estimated_links(scored)]
    if manifest["name"] == "bandwidth" and (figure := paper_figures.figure_5(scored)):
        pictures = [figure if picture and picture.name == "sweep_bandwidth_scale" else picture for picture in pictures]
    return Report(
        folder,
        f"Simulation run: {manifest['name']}",
        {
            "Verdict": [*shortfalls(results), *verdict(comparison)],
            "The paper's claims": claims(scored),
            "Beyond the paper": answers(scored),
            "Tables": [*paper_tables.tables(comparison, scored), tables.means(results), tables.ratios(scored)],
            "Figures": [*paper_figures.figures(scored, comparison), *pictures],
            "Failures": [tables.failures(results)],
            "Provenance": [provenance(manifest)],
        },
    )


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


def print_report(report: Report) -> None:
    """The main tables and the findings, on the terminal."""
    found = {table.name: table for table in report.blocks(Table)}
    published = [name for name in ("table2", "table7", "table8") if name in found]
    own = ["means"] if "means" in found and not _covers(found, published) else []
    for name in [*published, *own, *(name for name in ("table3", "prediction_errors") if name in found)]:
        found[name].print()
    for finding in report.blocks(Finding):
        print(finding)
    print(f"Report: {report.folder.path / 'report.html'}")


def _covers(found: dict[str, Table], published: list[str]) -> bool:
    """Whether the tables with published values show every row of the run."""
    shown = sum("ours" in row for name in published for row in found[name].rows)
    return shown >= len(found["means"].rows)
