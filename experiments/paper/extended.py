"""The questions of study=extended, which the paper leaves open, answered from paired replicates."""

from collections.abc import Sequence

from ..reporting.contrasts import geometric_mean, ratio
from ..reporting.contrasts import pairs as count_pairs
from ..reporting.page import Block, Statement
from ..reporting.results import Result, title
from ..reporting.run_tables import with_error
from ..reporting.statistics import Estimate
from ..reporting.tabular import Table, headings
from .claims import CLEAR, ENOUGH_PAIRS, Pair
from .comparison import Key, as_published

OTHERS = ("msic_adaptive", "lc", "sic", "sic_nearest")


def answers(results: Sequence[Result]) -> list[Block]:
    ours = as_published(results)
    pairs = {method: found for method in OTHERS if (found := _pairs(ours, method, "msic"))}
    if not set(pairs) - {"sic"}:
        return []
    if min(count_pairs(*pair) for found in pairs.values() for pair in found) < ENOUGH_PAIRS:
        return [Statement("unsure", "Too few replicates to compare the methods.")]
    return [
        _adaptive(pairs["msic_adaptive"]) if "msic_adaptive" in pairs else None,
        _lead(pairs["sic"], pairs["sic_nearest"]) if {"sic", "sic_nearest"} <= set(pairs) else None,
        _logistic(pairs["lc"], _pairs(ours, "lc", "msic_adaptive")) if "lc" in pairs else None,
        _table(pairs),
    ]


def _pairs(ours: dict[Key, Result], method: str, reference: str) -> list[Pair]:
    return [
        (r, ours[(*key[:3], reference)])
        for key, r in ours.items()
        if key[3] == method and (*key[:3], reference) in ours
    ]


def _by_scenario(pairs: Sequence[Pair]) -> dict[str, Estimate]:
    names = dict.fromkeys(pair[0].entry.scenario for pair in pairs)
    return {name: geometric_mean([ratio(*p) for p in pairs if p[0].entry.scenario == name]) for name in names}


def _text(estimate: Estimate) -> str:
    return f"{estimate.value:.3f} ± {estimate.se:.3f}"


def _adaptive(pairs: Sequence[Pair]) -> Statement:
    ratios = {pair[0].cell_label: ratio(*pair) for pair in pairs}
    overall, worst = geometric_mean(list(ratios.values())), max(ratios, key=lambda cell: ratios[cell].value)
    gamma = geometric_mean([ratio(*pair, "gamma_error") for pair in pairs])
    losses = "; ".join(f"{cell} ({_text(each)})" for cell, each in ratios.items() if each.value > 1)
    return Statement(
        "good" if overall.value + CLEAR * overall.se < 1 else "bad",
        f"Adaptive mSIC has {_text(overall)} times the MSE of mSIC.",
        f"That is the geometric mean over {len(pairs)} cells, with its paired standard error. Its γ error is "
        f"{_text(gamma)} times mSIC's. "
        + (
            f"It loses in {losses}."
            if losses
            else f"It loses in no cell; the closest is {worst} ({_text(ratios[worst])})."
        ),
    )


def _lead(zero: Sequence[Pair], nearest: Sequence[Pair]) -> Statement:
    before, after = _by_scenario(zero), _by_scenario(nearest)
    parts = []
    for name in (name for name in before if name in after):
        lead, left = before[name].value - 1, after[name].value - 1
        clear = lead > CLEAR * before[name].se
        outcome = f"{max(left / lead, 0):.0%} of the lead remains" if clear else "mSIC has no clear lead"
        parts.append(f"In {name}, from {_text(before[name])} to {_text(after[name])}: {outcome}.")
    intro = "Predicting from the nearest row in an empty window changes SIC's MSE, as a multiple of mSIC's."
    return Statement("unsure", "How much of mSIC's lead remains against a fairer SIC?", " ".join([intro, *parts]))


def _logistic(against_msic: Sequence[Pair], against_adaptive: Sequence[Pair]) -> Statement:
    parts = []
    for reference, pairs in (("mSIC", against_msic), ("adaptive mSIC", against_adaptive)):
        groups: dict[str, list[str]] = {}
        for name, each in _by_scenario(pairs).items():
            z = (each.value - 1) / each.se
            outcome = "better" if z < -CLEAR else "worse" if z > CLEAR else "level"
            groups.setdefault(outcome, []).append(f"{name} ({_text(each)})")
        if groups:
            found = "; ".join(f"{outcome} in {', '.join(names)}" for outcome, names in groups.items())
            parts.append(f"Against {reference}, by the ratio of MSEs, it is {found}.")
    return Statement("unsure", "When is logistic/Cox enough?", " ".join(parts))


def _table(pairs: dict[str, list[Pair]]) -> Table:
    ratios = [_by_scenario(found) | {"All": geometric_mean([ratio(*p) for p in found])} for found in pairs.values()]
    rows = [
        [name, *(cell for each in ratios for cell in with_error(each[name], ".3f"))]
        for name in ratios[0]
        if all(name in each for each in ratios)
    ]
    columns = [heading for method in pairs for heading in headings("Ratio", "SE", group=title(method))]
    caption = "MSE relative to mSIC: geometric means over each scenario's cells, with paired standard errors."
    return Table("relative_mse", caption, [*headings("Scenario"), *columns], rows, 1)
