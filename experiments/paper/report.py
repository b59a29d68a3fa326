"""What the paper adds to the report on any run of its designs, and the report on all its studies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from msic.errors import InputError

from ..reporting import run_figures, run_tables
from ..reporting.drawing import Picture
from ..reporting.layouts.plot import picture
from ..reporting.numbers import Numbers
from ..reporting.page import Block, DataFile, Hyperlink, Report, Statement, provenance
from ..reporting.published import OF_OURS
from ..reporting.results import Result
from ..reporting.run_report import Sections, shortfalls
from ..reporting.text import to_csv
from ..running.folder import Folder
from ..running.layouts import Layout
from .claims import claims
from .comparison import compare
from .extended import answers
from .figures import FIGURE_1, FIGURE_4, agreement, figure_5, figures
from .tables import OF_STUDY
from .tables import tables as paper_tables
from .verdict import verdict

STUDIES = ("main", "non_monotone", "bandwidth", "smoothing")


def _with_mse(results: Sequence[Result]) -> list[Result]:
    return [result for result in results if result.column("mse").notna().any()]


def _file(comparison: pd.DataFrame) -> DataFile:
    return DataFile("comparison.csv", to_csv(comparison.drop(columns=[*OF_OURS, "verdict"])))


def sections(study: str, results: Sequence[Result], comparison: pd.DataFrame) -> Sections:
    """Nothing, unless the run has the paper's scenarios and measure. Only the paper's studies get its claims."""
    scored = _with_mse(results)
    if not scored or study not in STUDIES and not {result.entry.scenario for result in scored} & set("ABCD"):
        return {}
    judged, beyond = verdict(comparison), answers(scored)
    bandwidth = figure_5(scored) if study == "bandwidth" else None
    found: dict[str, list[Block]] = {"Verdict": []}
    if study in STUDIES:
        found = {"Verdict": [judged.pop(0)], "The paper's claims": [*claims(scored)]}
    if study == "extended":
        found["Verdict"] = [block for block in beyond if isinstance(block, Statement)]
    return found | {
        "The paper's tables": [
            *paper_tables(study, scored, comparison),
            _file(comparison) if len(comparison) else None,
        ],
        "Comparison with print": [*judged, *figures(scored, comparison)] if len(comparison) or study in STUDIES else [],
        "Beyond the paper": [block for block in beyond if not isinstance(block, Statement)],
        "Figures": [bandwidth and replace(bandwidth, stands_for="focus")],
    }


def paper_report(folder: Folder, studies: Mapping[str, Sequence[Result]], application: Report | None) -> Report:
    manifest = folder.manifest()
    distinct: dict[str, Result] = {}
    for results in studies.values():
        for result in results:
            distinct.setdefault(result.entry.key, result)
    everything = list(distinct.values())
    scored = _with_mse(everything)
    comparison = compare(scored)

    unswept = [result for result in scored if not result.entry.method_swept]
    two_methods = [result for result in unswept if result.entry.method != "msic_score"]
    tables = {table.name: table for table in paper_tables("", scored, comparison)}
    for study, numbers in OF_STUDY.items():  # these have any further cells that the command asked for
        own = paper_tables(study, _with_mse(studies[study]), compare(studies[study]))
        tables |= {table.name: table for table in own if int(table.name[5:]) in numbers}
    real_data: list[Block] = [
        Statement("unsure", "The application was skipped.", manifest["skipped"] or "It did not finish.")
    ]
    if application:
        real_data = [block for name, blocks in application.sections.items() if name != "Provenance" for block in blocks]
    return Report(
        folder,
        "Reproduction of Musta and Yuen, Single-index mixture cure model under monotonicity constraints",
        {
            "Verdict": [*shortfalls(everything), *verdict(comparison)],
            "The paper's claims": claims(scored),
            "Tables": [*(tables[name] for name in sorted(tables)), _file(comparison)],
            "Figures": [
                agreement(comparison),
                FIGURE_1,
                FIGURE_4,
                figure_5(_with_mse(studies["bandwidth"])),
                _error_spread(unswept),
                run_figures.estimated_links(two_methods),
            ],
            "Application": real_data,
            "Failures": [run_tables.failures(everything), run_tables.warnings(everything)],
            "Provenance": [
                provenance(manifest),
                *(Hyperlink(f"Study {name}", f"{name}/report.html") for name in studies),
            ],
        },
        open_sections=2,
    )


def _error_spread(results: Sequence[Result]) -> Picture | None:
    try:
        return picture(
            Numbers(results), Layout(["mse.mean"], ["n"], ["scenario"], x="lambda_c", kind="box"), "error_spread"
        )
    except InputError:  # it would not fit a page, or no fit has an MSE
        return None
