"""study=random: adaptive mSIC's test MSE beside mSIC's and logistic/Cox's, design by design."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..reporting.drawing import WIDTH, Picture, legend_above, style
from ..reporting.page import Block, Statement
from ..reporting.results import Result, by_cell, title
from ..reporting.run_tables import with_error
from ..reporting.statistics import Estimate, mean, ratio
from ..reporting.tabular import Table, headings
from ..simulation.scenarios.random_design import LINKS, RandomDesign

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
    return {
        "Verdict": [_verdict(found)],
        "Tables": [_by_link(found), _by_design(found)],
        "Figures": [Picture("designs", caption, partial(_draw, _rows(found)), stands_for="error_spread")],
    }


def _compare(cell: Sequence[Result]) -> Ratios | None:
    arm, by_method = cell[0].arm, {result.method_label: result for result in cell if len(result.scored) > 1}
    ours, msic, logistic = (by_method.get(title(name)) for name in ("msic_adaptive", "msic", "lc"))
    if arm.scenario != "random" or not (ours and msic and logistic):
        return None
    ratios = ratio(ours, msic), ratio(ours, logistic), ratio(logistic, msic)
    if np.isnan(ratios).any():
        return None
    return Ratios(RandomDesign(arm.design["design"]), arm.n, ratios[0], max(ratios[:2]), ratios[2])


def _overall(found: Sequence[Ratios], field: str) -> Estimate:
    """The geometric mean. Its standard error is between designs, so it speaks for designs that were not drawn."""
    logarithm = mean([np.log(getattr(each, field).value) for each in found])
    return Estimate(np.exp(logarithm.value), np.exp(logarithm.value) * logarithm.se)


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


def _ratio_headings() -> list[tuple[str, str]]:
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


def _rows(found: Sequence[Ratios]) -> dict[str, np.ndarray]:
    """For each method, a row per design: its place on the axis, the ratio and its standard error."""
    places: dict[int, float] = {}
    for k, link in enumerate(LINKS):
        group = sorted((j for j, each in enumerate(found) if each.design.link == link), key=lambda j: found[j].to_msic)
        places |= {j: k + 0.7 * ((rank + 0.5) / len(group) - 0.5) for rank, j in enumerate(group)}
    return {
        method: np.array([(place, *getattr(found[j], field)) for j, place in places.items()])
        for method, field in (("lc", "logistic_to_msic"), ("msic_adaptive", "to_msic"))
    }


def _draw(rows: dict[str, np.ndarray], figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 3.2)
    ax = figure.subplots()
    ax.axhline(1, color=style("msic")["color"], lw=0.8, label=title("msic"))
    for method, (place, value, se) in ((method, each.T) for method, each in rows.items()):
        ax.errorbar(place, value, 2 * se, ls="", lw=0.7, ms=3, label=title(method), **style(method))
    ax.set_yscale("log", base=2)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_xticks(range(len(LINKS)), LINKS)
    ax.set(xlabel="True link", ylabel="Test MSE relative to mSIC")
    legend_above(figure, [ax])
