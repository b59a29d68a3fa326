"""The report on the whole paper, put together from its studies."""

from collections.abc import Mapping, Sequence

from ..reporting import figures, tables
from ..reporting.page import Block, Finding, Link, Report, provenance
from ..reporting.results import Result
from ..reporting.run_report import shortfalls
from ..reporting.text import to_csv
from ..running.folder import Folder
from .claims import claims
from .comparison import compare
from .figures import FIGURE_1, FIGURE_4, agreement, figure_5
from .tables import tables as paper_tables
from .verdict import verdict

STUDIES = ("main", "non_monotone", "bandwidth", "smoothing")


def paper_report(folder: Folder, studies: Mapping[str, Sequence[Result]], application: Report | None) -> Report:
    manifest = folder.manifest()
    distinct: dict[str, Result] = {}
    for results in studies.values():
        for result in results:
            distinct.setdefault(result.arm.key, result)
    everything = list(distinct.values())
    scored = [result for result in everything if len(result.scored)]
    comparison = compare(scored)
    folder.write("comparison.csv", to_csv(comparison))

    unswept = [result for result in scored if not result.arm.method_swept]
    two_methods = [result for result in unswept if result.arm.method != "msic_score"]
    real_data: list[Block] = [
        Finding("unsure", "The application was skipped.", manifest["skipped"] or "It did not finish.")
    ]
    if application:
        real_data = [block for name, blocks in application.sections.items() if name != "Provenance" for block in blocks]
    return Report(
        folder,
        "Reproduction of Musta and Yuen, Single-index mixture cure model under monotonicity constraints",
        {
            "Verdict": [*shortfalls(everything), *verdict(comparison)],
            "The paper's claims": claims(scored),
            "Tables": paper_tables(comparison, scored),
            "Figures": [
                agreement(comparison),
                FIGURE_1,
                FIGURE_4,
                figure_5([result for result in studies["bandwidth"] if len(result.scored)]),
                figures.error_spread(unswept) if unswept else None,
                figures.estimated_links(two_methods),
            ],
            "Application": real_data,
            "Failures": [tables.failures(everything)],
            "Provenance": [provenance(manifest), *(Link(f"Study {name}", f"{name}/report.html") for name in studies)],
        },
    )
