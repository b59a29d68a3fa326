"""The paper's qualitative claims, each tested on paired replicates."""

from collections.abc import Sequence

import numpy as np

from ..reporting.contrasts import difference, ratio
from ..reporting.contrasts import pairs as count_pairs
from ..reporting.page import Statement
from ..reporting.results import Result, by_cell
from ..reporting.statistics import Estimate, mean
from .comparison import as_published, published

ENOUGH_PAIRS = 30
CLEAR = 2.0  # standard errors
NEGLIGIBLE = 0.05  # a relative change in beta's error
Pair = tuple[Result, Result]


def claims(results: Sequence[Result]) -> list[Statement]:
    """The claims that this run has the paper's cells and methods for."""
    ours = as_published(results)
    cells = set(published("results")[["scenario", "n", "lambda_c"]].itertuples(index=False, name=None))

    def pairs(scenarios: str, first: str, second: str) -> list[Pair]:
        return [
            (result, ours[(*key[:3], second)])
            for key, result in ours.items()
            if key[:3] in cells and key[0] in scenarios and key[3] == first and (*key[:3], second) in ours
        ]

    found = [
        _lower_mse("mSIC beats SIC in A and C", pairs("AC", "msic", "sic")),
        _lower_mse("mSIC mostly beats SIC in B", pairs("B", "msic", "sic"), mostly=True),
        _lower_mse("SIC beats mSIC in D", pairs("D", "sic", "msic")),
        _lower_mse("Smoothing helps", pairs("A", "msic", "msic_score")),
        _best_bandwidth([r for r in results if (r.entry.scenario, r.entry.n, r.entry.lambda_c) in cells]),
        _same_beta(pairs("ABCD", "msic", "sic")),
    ]
    return [finding for finding in found if finding]


def _finding(claim: str, pairs: Sequence[Pair], holds: bool, fails: bool, evidence: str) -> Statement:
    if min(count_pairs(*pair) for pair in pairs) < ENOUGH_PAIRS:
        return Statement("unsure", f"{claim}: too few replicates to tell.")
    if holds or fails:
        return Statement("good" if holds else "bad", f"{claim}: {'holds' if holds else 'does NOT hold'}.", evidence)
    return Statement("unsure", f"{claim}: too few replicates to tell.", evidence)


def _lower_mse(claim: str, pairs: Sequence[Pair], mostly: bool = False, extra: str = "") -> Statement | None:
    """In every cell, clearly; or, if `mostly`, in most cells and clearly over all of them together."""
    if not pairs:
        return None
    gaps = [difference(*pair) for pair in pairs]
    z = np.array([gap.z for gap in gaps])
    pooled = Estimate(sum(gap.value for gap in gaps), float(np.linalg.norm([gap.se for gap in gaps]))).z
    holds = ((z < 0).mean() > 0.5 and pooled < -CLEAR) if mostly else (z < -CLEAR).all()
    fails = (pooled > CLEAR or (z > CLEAR).mean() >= 0.5) if mostly else (z > CLEAR).any()
    ratios = [ratio(*pair).value for pair in pairs]
    evidence = (
        f"The MSE is lower in {(z < 0).sum()} of {len(z)} cells, in {(z < -CLEAR).sum()} by over two paired "
        f"standard errors. Ratios run from {min(ratios):.2f} to {max(ratios):.2f}."
    )
    return _finding(claim, pairs, bool(holds and not fails), bool(fails), f"{extra} {evidence}".strip())


def _best_bandwidth(results: Sequence[Result]) -> Statement | None:
    """The best m in [1.5, 2.5] against the best outside it, in cells that have m = 2 and both sides."""

    def m(result: Result) -> float:
        return result.entry.options["bandwidth_scale"]

    pairs, best = [], []
    swept = [
        r
        for r in results
        if (r.entry.scenario, r.entry.method) == ("A", "msic") and set(r.entry.departures) <= {"bandwidth_scale"}
    ]
    for cell in by_cell(swept):
        scales = [m(result) for result in cell]
        if 2 in scales and min(scales) < 1.5 and max(scales) > 2.5:
            ranked = sorted(cell, key=lambda result: mean(result.scored["mse"]).value)
            near = [result for result in ranked if 1.5 <= m(result) <= 2.5]
            pairs.append((near[0], next(result for result in ranked if result not in near)))
            best.append(f"{m(ranked[0]):g}")
    extra = f"By cell, the best m is {', '.join(best)}. The best m from 1.5 to 2.5 is set against the best other."
    return _lower_mse("The MSE is lowest near m = 2", pairs, mostly=True, extra=extra)


def _same_beta(pairs: Sequence[Pair]) -> Statement | None:
    if not pairs:
        return None
    values, errors = np.array([ratio(*pair, "beta_error") for pair in pairs]).T
    gap = np.abs(values - 1)
    evidence = (
        f"The mean errors of β under mSIC and SIC differ by at most {gap.max():.1%} in {len(pairs)} cells. "
        f"The bar is {NEGLIGIBLE:.0%}, with two paired standard errors added."
    )
    holds, fails = (gap + CLEAR * errors < NEGLIGIBLE).all(), (gap - CLEAR * errors > NEGLIGIBLE).any()
    return _finding("β hardly depends on the method", pairs, bool(holds), bool(fails), evidence)
