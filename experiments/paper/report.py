"""What the paper adds to the report on any run of its designs, and the report on all its studies."""

from collections.abc import Mapping, Sequence

from ..reporting import run_figures, run_tables
from ..reporting.page import Block, DataFile, Hyperlink, Report, Statement, provenance
from ..reporting.results import Result
from ..reporting.run_report import Sections, shortfalls
from ..reporting.text import to_csv
from ..running.folder import Folder
from .claims import claims
from .comparison import compare
from .extended import answers
from .figures import FIGURE_1, FIGURE_4, agreement, figure_5, figures
from .tables import tables as paper_tables
from .verdict import verdict

STUDIES = ("main", "non_monotone", "bandwidth", "smoothing")


def _with_mse(results: Sequence[Result]) -> list[Result]:
    return [result for result in results if result.column("mse").notna().any()]


def sections(folder: Folder, results: Sequence[Result]) -> Sections:
    """Nothing, unless the run has one of the paper's scenarios and its measure."""
    scored = _with_mse(results)
    if not {result.entry.scenario for result in scored} & set("ABCD"):
        return {}
    comparison = compare(scored)
    bandwidth = figure_5(scored) if folder.study() == "bandwidth" else None
    return {
        "Verdict": verdict(comparison),
        "The paper's claims": claims(scored),
        "Beyond the paper": answers(scored),
        "Tables": [*paper_tables(comparison, scored), DataFile("comparison.csv", to_csv(comparison))]
        if len(comparison)
        else [],
        "Figures": [*figures(scored, comparison), bandwidth],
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
            "Tables": [*paper_tables(comparison, scored), DataFile("comparison.csv", to_csv(comparison))],
            "Figures": [
                agreement(comparison),
                FIGURE_1,
                FIGURE_4,
                figure_5(_with_mse(studies["bandwidth"])),
                run_figures.error_spread(unswept) if unswept else None,
                run_figures.estimated_links(two_methods),
            ],
            "Application": real_data,
            "Failures": [run_tables.failures(everything), run_tables.warnings(everything)],
            "Provenance": [
                provenance(manifest),
                *(Hyperlink(f"Study {name}", f"{name}/report.html") for name in studies),
            ],
        },
    )
