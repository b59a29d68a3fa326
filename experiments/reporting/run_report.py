"""The outputs of a simulation run: its CSV files and its report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from msic.errors import InputError, listing

from ..running.folder import Folder
from . import run_figures, run_tables
from .answer import Answer
from .best import best_frame
from .design.section import design
from .drawing import Picture
from .frames import replicates_csv
from .numbers import Numbers
from .page import Block, DataFile, Report, Statement, provenance
from .parameter_blocks import estimand_blocks, gaps, parameter_blocks, unused_truths
from .results import Result, by_cell, title
from .summaries import estimands, parameters, summary
from .tabular import Table
from .text import to_csv

FILES = (
    "report.html", "replicates.csv", "summary.csv", "parameters.csv", "estimands.csv", "statistics.csv", "best.csv",
    "comparison.csv",
)  # fmt: skip
Sections = Mapping[str, Sequence[Block]]


def run_report(folder: Folder, numbers: Numbers, studies: Sequence[Sections] = (), own: Sequence[Block] = ()) -> Report:
    """Describe the report and its CSV files. Its first section has the answer, and the others are folded.

    The blocks of `studies` open the sections that they name. `own` are the tables and figures of the study's file,
    which take the place of any others with their names.
    """
    manifest, results = folder.manifest(), numbers.results
    scored = [result for result in results if len(result.scored)]
    blocks = [*own, *(block for study in studies for section in study.values() for block in section)]
    stand_ins = {each.stands_for: each for each in blocks if isinstance(each, Picture)}
    findings: list[Block] = [block for block in own if isinstance(block, Statement)]
    findings += [block for study in studies for block in study.get("Verdict", ())]
    verdict, answer = opening(manifest, numbers, findings, stand_ins.get("focus"))
    common: Sections = {
        "Tables": [
            run_tables.means(results),
            run_tables.swayed_means(scored),
            run_tables.ratios(scored),
            run_tables.paired(scored),
        ],
        "Estimands": estimand_blocks(scored),
        "Coefficients": parameter_blocks(scored),
        "Figures": [
            each
            for each in run_figures.pictures(numbers, answer.focus if answer else None)
            if each.name not in stand_ins
        ],
        "Design": design(manifest, results),
        "Failures": [run_tables.failures(results), run_tables.measure_failures(results), run_tables.warnings(results)],
        "Provenance": [
            provenance(manifest),
            DataFile("replicates.csv", replicates_csv(results)),
            DataFile("summary.csv", to_csv(summary(results))),
            DataFile("parameters.csv", to_csv(parameters(results))),
            DataFile("estimands.csv", to_csv(estimands(results))),
            DataFile("statistics.csv", to_csv(numbers.frame)),
            DataFile("best.csv", to_csv(best_frame(numbers, answer.standings if answer else {}))),
        ],
    }
    taken = {(type(block), block.name) for block in own if isinstance(block, Table | Picture)}
    sections: dict[str, list[Block]] = {"Verdict": verdict, "This study's tables and figures": list(own)}
    for name, section in (item for part in (*studies, common) for item in part.items() if item[0] != "Verdict"):
        sections.setdefault(name, []).extend(b for b in section if (type(b), getattr(b, "name", "")) not in taken)
    order = [*(name for name in sections if name not in common), *common]
    return Report(folder, _title(manifest["name"], results), {name: sections[name] for name in order}, open_sections=1)


def opening(
    manifest: Mapping[str, Any], numbers: Numbers, findings: Sequence[Block] = (), figure: Picture | None = None
) -> tuple[list[Block], Answer | None]:
    """What went wrong, the study's own `findings`, and the answer with the reasons to doubt it."""
    results = numbers.results
    scored = [result for result in results if len(result.scored)]
    first = [*shortfalls(results), *notices(manifest, results), *findings]
    doubts: list[Block] = [gaps(scored), unused_truths(scored), warned(results), _resumed(manifest)]
    try:
        focus = numbers.focus
    except InputError as error:
        focus, first = None, [*first, Statement("bad", "The focus could not be shown.", str(error))]
    answer = Answer(numbers, focus) if focus else None
    return [*first, *(answer.blocks(figure, doubts) if answer else doubts)], answer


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
    fullest = [max(cell, key=lambda result: len(result.records)).records for cell in by_cell(results)]
    if missed := sum(int(each["cutoff_missed"].sum()) for each in fullest if "cutoff_missed" in each):
        headline = f"{missed:,} of {sum(map(len, fullest)):,} samples never reached the cut-off's number of events."
        found.append(Statement("unsure", headline, "Each ends at its last event or censoring, and is fitted as it is."))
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


def notices(manifest: Mapping[str, Any], results: Sequence[Result]) -> list[Statement]:
    texts = [*manifest.get("notices", ()), *(text for result in results for text in result.entry.notices)]
    return [Statement("unsure", "Note.", text) for text in dict.fromkeys(texts)]


def warned(results: Sequence[Result]) -> Statement | None:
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
