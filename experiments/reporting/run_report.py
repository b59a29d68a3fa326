"""The outputs of a simulation run: its CSV files and its report."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from msic.errors import listing

from ..running.folder import Folder
from ..simulation.replicates.records import PAPER_METRICS
from . import run_figures, run_tables
from .drawing import Picture
from .page import Block, DataFile, Report, Statement, provenance
from .parameter_blocks import estimand_blocks, gaps, parameter_blocks, unused_truths
from .parameters import estimands, parameters
from .results import COLUMNS, Result, label_columns, measure_names, title
from .statistics import is_binary, summary
from .text import to_csv
from .trends import measure_trends

FILES = ("report.html", "replicates.csv", "summary.csv", "parameters.csv", "estimands.csv", "comparison.csv")
MOST_MEASURES = 3  # that get figures
Sections = Mapping[str, Sequence[Block]]


def run_report(folder: Folder, results: Sequence[Result], studies: Sequence[Sections] = ()) -> Report:
    """Describe the report and its CSV files.

    The blocks of `studies` open the sections that they name. Sections of their own follow the verdict.
    """
    manifest = folder.manifest()
    scored = [result for result in results if len(result.scored)]
    redrawn = {b.stands_for for study in studies for b in study.get("Figures", ()) if isinstance(b, Picture)}
    common: Sections = {
        "Tables": [
            run_tables.means(results),
            run_tables.swayed_means(scored),
            run_tables.ratios(scored),
            run_tables.paired(scored),
        ],
        "Estimands": estimand_blocks(scored),
        "Coefficients": parameter_blocks(scored),
        "Figures": [picture for picture in _pictures(scored) if picture and picture.name not in redrawn],
        "Samples": [run_tables.shares(results)],
        "Failures": [run_tables.failures(results), run_tables.measure_failures(results), run_tables.warnings(results)],
        "Provenance": [
            provenance(manifest),
            DataFile("replicates.csv", replicates_csv(results)),
            DataFile("summary.csv", to_csv(summary(results))),
            DataFile("parameters.csv", to_csv(parameters(results))),
            DataFile("estimands.csv", to_csv(estimands(results))),
        ],
    }
    parts: list[Sections] = [
        {"Verdict": [*shortfalls(results), *_notices(manifest, results)]},
        *studies,
        {"Verdict": [gaps(scored), unused_truths(scored), _warned(results), _resumed(manifest)]},
        common,
    ]
    names = [*dict.fromkeys(name for part in parts for name in part if name not in common), *common]
    sections = {name: [block for part in parts for block in part.get(name, ())] for name in names}
    return Report(folder, _title(manifest["name"], results), sections)


def _pictures(scored: Sequence[Result]) -> Iterator[Picture | None]:
    names = measure_names(scored)
    names = [*names[:1], *(name for name in names[1:] if name not in PAPER_METRICS)][:MOST_MEASURES]
    for k, name in enumerate(names):
        having = [result for result in scored if result.column(name).notna().any()]
        suffix = f"_{name}" * bool(k)
        yield from measure_trends(having, name, suffix)
        if not all(is_binary(result.column(name)) for result in having):
            yield run_figures.error_spread(having, name, suffix)
    yield run_figures.estimated_links(scored)


def _title(name: str, results: Sequence[Result]) -> str:
    if name not in ("run", "multirun"):
        return f"Simulation study: {name}"
    methods, scenarios = (dict.fromkeys(r.entry.labels[key] for r in results) for key in ("method", "scenario"))
    return f"Simulation of {listing(map(title, methods))} in {listing(scenarios)}"


def shortfalls(results: Sequence[Result]) -> list[Block]:
    """Fits that are missing or failed, which the reader should learn before anything else."""
    wanted, saved = sum(r.entry.replicates for r in results), sum(len(r.records) for r in results)
    failed = saved - sum(len(result.scored) for result in results)
    found: list[Block] = []
    if repeating := [result for result in results if result.repeats]:
        first = repeating[0]
        detail = (
            f"In {first.cell_label}, {first.repeats:,} of {len(first.records):,} replicates repeat an earlier sample. "
            "A scenario must draw every random number from the `rng` that it is given."
        )
        found.append(Statement("bad", "Samples repeat, so the Monte Carlo errors are false.", detail))
    stopped = [r for r in results if 0 < len(r.records) < r.entry.replicates and not len(r.scored)]
    for method in dict.fromkeys(result.method_label for result in stopped):
        first, *others = (result for result in stopped if result.method_label == method)
        where = first.cell_label + (f" and {len(others)} more cell(s)" if others else "")
        detail = (
            f"Its first {len(first.records)} fits all failed, the first with: {first.records['message'].iloc[0]} "
            "To go on, add runner.retry_failed=true or runner.give_up_after=null."
        )
        found.append(Statement("bad", f"{method} stopped early in {where}.", detail))
    if saved + sum(r.entry.replicates - len(r.records) for r in stopped) < wanted:
        detail = f"{saved:,} of {wanted:,} fits are saved. Repeat its command to finish it."
        found.append(Statement("bad", "The run is incomplete.", detail))
    if failed:
        detail = "They are left out of the means. replicates.csv has each message, and fits.log the traceback."
        found.append(Statement("bad", f"{failed:,} of {saved:,} fits failed.", detail))
    if faults := [text for result in results for text in result.texts("measure_failures")]:
        found.append(
            Statement("bad", f"A measure or an interval failed on {len(faults):,} fits.", f"The first: {faults[0]}")
        )
    return found


def _notices(manifest: Mapping[str, Any], results: Sequence[Result]) -> list[Statement]:
    texts = [*manifest.get("notices", ()), *(text for result in results for text in result.entry.notices)]
    return [Statement("unsure", "Note.", text) for text in dict.fromkeys(texts)]


def _warned(results: Sequence[Result]) -> Statement | None:
    texts = [text for result in results for text in result.texts("warnings")]
    kinds = sum((result.warning_counts() for result in results), Counter[tuple[str, str]]())
    detail = "; ".join(f"{words} ({count:,})" for (_, words), count in kinds.most_common(3)) + "."
    fits = sum(len(result.records) for result in results)
    return Statement("unsure", f"{len(texts):,} of {fits:,} fits gave a warning.", detail) if texts else None


def _resumed(manifest: Mapping[str, Any]) -> Statement | None:
    names = sorted({entry["method"] for entry in manifest["arms"]} & set(manifest.get("released_methods", ())))
    detail = (
        "Their configs keep its defaults, as_published=true and ties=breslow, unless they say otherwise. A fitter that "
        "your own code makes needs these options written in. For today's defaults, choose another out."
    )
    return Statement("unsure", f"An earlier msic began {listing(names)} in this folder.", detail) if names else None


def replicates_csv(results: Sequence[Result]) -> Iterator[str]:
    """Entry by entry, so that no second copy of the whole table is held."""
    found = {name for result in results for name in (*result.records, "warnings", "measure_failures")} - set(COLUMNS)
    estimates = [name for name in found if re.fullmatch(r"(gamma|beta)_\d+", name)]
    estimates.sort(key=lambda name: (name.startswith("beta"), len(name), name))
    columns = [*label_columns(results), *COLUMNS[:-1], *estimates, *sorted(found - set(estimates)), "seconds"]
    yield to_csv(pd.DataFrame(columns=columns))
    for result in results:
        rows = result.records.reset_index().assign(**result.entry.labels).reindex(columns=columns)
        yield to_csv(rows.round({"seconds": 6}), header=False)
