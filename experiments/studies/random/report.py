"""study=random: adaptive mSIC's test MSE beside mSIC's and logistic/Cox's, design by design."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...reporting.contrasts import ratio
from ...reporting.drawing import Picture
from ...reporting.page import Block, Statement
from ...reporting.results import Result, by_cell
from ...reporting.run_tables import with_error
from ...reporting.statistics import Estimate
from ...reporting.tabular import Heading, Table, headings
from ..families import across_designs, draw_ratios
from .scenario import LINKS, RandomDesign

RATIOS = {  # field of Ratios: heading
    "to_msic": "Adaptive / mSIC",
    "to_better": "Adaptive / the better",
    "logistic_to_msic": "Logistic/Cox / mSIC",
}


class Ratios(NamedTuple):
    """Ratios of mean MSEs in one design. The better of mSIC and logistic/Cox is chosen with hindsight."""

    design: RandomDesign
    n: int
    to_msic: Estimate
    to_better: Estimate
    logistic_to_msic: Estimate


def sections(results: Sequence[Result]) -> dict[str, list[Block]]:
    found = [each for cell in by_cell(results) if (each := _compare(cell))]
    if len(found) < 2:
        return {}
    caption = "Test MSE relative to mSIC in each design, by kind of link, with two Monte Carlo standard errors."
    ratios = {"lc": [each.logistic_to_msic for each in found], "msic_adaptive": [each.to_msic for each in found]}
    draw = partial(draw_ratios, ratios, "msic", [each.design.link for each in found], "True link")
    return {
        "Verdict": [_verdict(found), *_against_default(results)],
        "Tables": [_by_link(found), _by_design(found)],
        "Figures": [Picture("designs", caption, draw, stands_for="focus")],
    }


def _compare(cell: Sequence[Result]) -> Ratios | None:
    entry, by_method = (
        cell[0].entry,
        {result.entry.method: result for result in cell if len(result.scored) > 1 and not result.entry.method_swept},
    )
    ours, msic, logistic = (by_method.get(name) for name in ("msic_adaptive", "msic", "lc"))
    if entry.scenario != "random" or not (ours and msic and logistic):
        return None
    ratios = ratio(ours, msic), ratio(ours, logistic), ratio(logistic, msic)
    if np.isnan(ratios).any():
        return None
    design = RandomDesign(entry.scenario_config["design"], entry.scenario_config.get("light_tailed", False))
    return Ratios(design, entry.n, ratios[0], max(ratios[:2]), ratios[2])


def _overall(found: Sequence[Ratios], field: str) -> Estimate:
    return across_designs([getattr(each, field) for each in found])


def _verdict(found: Sequence[Ratios]) -> Statement:
    to_msic, to_better = _overall(found, "to_msic"), _overall(found, "to_better")
    worst, losses = max(found, key=lambda each: each.to_msic), sum(each.to_msic.value > 1 for each in found)
    return Statement(
        "good" if to_msic.value + 2 * to_msic.se < 1 else "unsure",
        f"Over {len(found)} random designs, adaptive mSIC has {to_msic.value:.3f} ± {to_msic.se:.3f} times the test "
        "MSE of mSIC.",
        "That is the geometric mean, with its standard error between designs. Against the better of mSIC and "
        f"logistic/Cox in each design it has {to_better.value:.3f} ± {to_better.se:.3f}. It loses to mSIC in {losses}, "
        f"and its worst ratio is {worst.to_msic.value:.3f} ± {worst.to_msic.se:.3f}, in design {worst.design.design}.",
    )


def _against_default(results: Sequence[Result]) -> list[Statement]:
    """mSIC is otherwise the paper's estimator."""
    cells = [{result.entry.method: result for result in cell if len(result.scored) > 1} for cell in by_cell(results)]
    if not all(cell.keys() >= {"msic", "msic_default", "msic_adaptive"} for cell in cells):
        return []
    ours, default = (
        across_designs([ratio(cell[first], cell[second]) for cell in cells])
        for first, second in (("msic_adaptive", "msic_default"), ("msic_default", "msic"))
    )
    headline = f"It has {ours.value:.3f} ± {ours.se:.3f} times the test MSE of the default mSIC."
    detail = f"The default has {default.value:.3f} ± {default.se:.3f} times that of mSIC, the paper's estimator."
    return [Statement("good" if ours.value + 2 * ours.se < 1 else "unsure", headline, detail)]


def _ratio_headings() -> list[Heading]:
    return [heading for group in RATIOS.values() for heading in headings("Ratio", "SE", group=group)]


def _by_link(found: Sequence[Ratios]) -> Table:
    groups = {link: [each for each in found if each.design.link == link] for link in LINKS} | {"All": list(found)}
    rows = [
        [name, str(len(group)), *(cell for field in RATIOS for cell in with_error(_overall(group, field), ".3f"))]
        for name, group in groups.items()
        if group
    ]
    caption = "Ratios of test MSEs by kind of link: geometric means, with standard errors between designs."
    return Table("links", caption, [*headings("Link", "Designs"), *_ratio_headings()], rows, 1)


def _by_design(found: Sequence[Ratios]) -> Table:
    rows = []
    for each in sorted(found, key=lambda each: each.to_msic, reverse=True):
        design = each.design
        active = sum(design.truth["incidence"][name] != 0 for name in design.incidence)
        facts = design.design, design.link, each.n, len(design.incidence), active, f"{design.signal:.1f}"
        ratios = (cell for field in RATIOS for cell in with_error(getattr(each, field), ".2f"))
        rows.append([*map(str, facts), f"{design.cured:.0%}", f"{design.censored:.0%}", *ratios])
    columns = headings("Design", "Link", "n", "Covariates", "Active", "Signal", "Cured", "Censored")
    caption = "Ratios of test MSEs in each design, adaptive mSIC's worst first. Censored is a share of the uncured."
    return Table("designs", caption, [*columns, *_ratio_headings()], rows, 1)
