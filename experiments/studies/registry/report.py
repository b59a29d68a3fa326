"""study=registry: under a logistic truth, each method's test MSE beside logistic/Cox's, and how often it warns."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from msic.diagnostics import self_check

from ...reporting.contrasts import ratio
from ...reporting.drawing import Picture
from ...reporting.page import Block, Statement
from ...reporting.results import Result, by_cell, title
from ...reporting.statistics import Estimate, mean
from ...reporting.tabular import Table, headings
from ..families import across_designs, draw_ratios
from .scenario import KINDS, RegistryDesign


class Score(NamedTuple):
    """One method in one design."""

    design: RegistryDesign
    to_logistic: Estimate
    bias: float  # of the cure fraction
    disagreeing: float  # the share of fits that their self-check warned of


def sections(results: Sequence[Result]) -> dict[str, list[Block]]:
    cells = [{each.entry.method: each for each in cell if len(each.scored) > 1} for cell in by_cell(results)]
    cells = [cell for cell in cells if "lc" in cell and cell["lc"].entry.scenario == "registry"]
    if len(cells) < 2:
        return {}
    designs = [RegistryDesign(cell["lc"].entry.scenario_config["design"]) for cell in cells]
    scores = {
        method: [_score(design, cell[method], cell["lc"]) for design, cell in zip(designs, cells, strict=True)]
        for method in cells[0]
        if all(method in cell for cell in cells)
    }
    others = {method: each for method, each in scores.items() if method != "lc"}
    ratios = {method: [score.to_logistic for score in each] for method, each in others.items()}
    draw = partial(draw_ratios, ratios, "lc", [design.kind for design in designs], "The strongest covariate")
    caption = "Test MSE relative to logistic/Cox in each design, with two Monte Carlo standard errors."
    return {
        "Verdict": [_verdict(method, each) for method, each in list(others.items())[:1]],
        "Tables": [
            _by_kind("kinds", "Test MSE over logistic/Cox's: geometric mean (worst design).", others, _ratios),
            _by_kind("cure_bias", "The largest bias of the cure fraction in any design.", scores, _worst_bias),
            _by_kind("self_check", "The fits that warned of disagreeing with Kaplan-Meier.", scores, _disagreeing),
        ],
        "Figures": [Picture("designs", caption, draw, stands_for="focus")],
    }


def _score(design: RegistryDesign, result: Result, logistic: Result) -> Score:
    bias = mean(result.column("cure_fraction:estimate")).value - design.truth["estimands"]["cure_fraction"]
    warned = sum(count for (_, words), count in result.warning_counts().items() if words == self_check.HEADING)
    return Score(design, ratio(result, logistic), bias, warned / len(result.scored))


def _verdict(method: str, scores: Sequence[Score]) -> Statement:
    overall, worst = across_designs([each.to_logistic for each in scores]), max(scores, key=lambda s: s.to_logistic)
    return Statement(
        "good" if worst.to_logistic.value < 5 else "unsure",
        f"Over {len(scores)} designs, {title(method)} has {overall.value:.2f} ± {overall.se:.2f} times the test MSE of "
        "logistic/Cox, whose link is the true one.",
        "That is the geometric mean, with its standard error between designs. Its worst ratio is "
        f"{worst.to_logistic.value:.2f} ± {worst.to_logistic.se:.2f}, in design {worst.design.design}.",
    )


def _by_kind(name: str, caption: str, scores: dict[str, list[Score]], cell: Callable[[list[Score]], str]) -> Table:
    rows = []
    for kind in (*KINDS, "All"):
        groups = [[score for score in each if kind in (score.design.kind, "All")] for each in scores.values()]
        if groups and groups[0]:
            rows.append([kind.capitalize(), str(len(groups[0])), *map(cell, groups)])
    return Table(name, caption, headings("Strongest covariate", "Designs", *map(title, scores)), rows, 1)


def _ratios(scores: list[Score]) -> str:
    ratios = [each.to_logistic for each in scores]
    return f"{across_designs(ratios).value:.2f} ({max(ratios).value:.1f})"


def _worst_bias(scores: list[Score]) -> str:
    return f"{max((each.bias for each in scores), key=abs):.3f}"


def _disagreeing(scores: list[Score]) -> str:
    return f"{np.mean([each.disagreeing for each in scores]):.1%}"
