"""A fitted model as a table and as text."""

import numpy as np
import pandas as pd

from ..errors import listing
from ..estimation.kaplan_meier import KaplanMeier
from ..inference.intervals import CoefficientIntervals
from ..inference.other_latencies import refit_with_each_latency
from .findings import Findings


def coefficient_table(fit: Findings) -> pd.DataFrame:
    incidence, latency = fit.model.incidence.coefficients()[0], fit.model.latency.coefficients()[0]
    parts = ["incidence"] * len(incidence) + ["latency"] * len(latency)
    table = pd.DataFrame({"part": parts, "term": [*incidence, *latency], "estimate": fit.model.coefficients()})
    table[list(CoefficientIntervals._fields)] = np.transpose(fit.intervals.coefficients()) if fit.intervals else np.nan
    is_ratio = np.array([*fit.model.incidence.ratios(), *[True] * len(latency)], dtype=bool)
    with np.errstate(over="ignore"):
        table[["ratio", "ratio_lower", "ratio_upper"]] = np.exp(table[["estimate", "lower", "upper"]][is_ratio])
    return table


def shown_columns(fit: Findings) -> pd.DataFrame:
    """The table without the columns that are empty."""
    return coefficient_table(fit).dropna(axis="columns", how="all")


def sample_facts(fit: Findings) -> dict[str, str]:
    data = fit.model.data
    return {
        "Rows": f"{data.n}, with {int(data.event.sum())} events and {data.known_cured} in the plateau",
        **{
            f"Taken as {kind}": listing((f"{value!r} in {n:,} rows" for value, n in counts.items()), 20)
            for kind, counts in (fit.statuses or {}).items()
        },
    }


def cure_by_latency(fit: Findings) -> dict[str, str]:
    """How the cure fraction moves between latency models, and how much worse than the best each fits."""
    data = fit.model.data
    plateau = KaplanMeier.of(data.time, data.event).plateau
    mixtures = [(each.name, each.cure_fraction, each.aic) for each in fit.follow_up.mixtures]
    plain = _side_by_side([("Kaplan-Meier", plateau, np.nan), *mixtures])
    if refits := refit_with_each_latency(data):
        return {"By latency model": f"{_side_by_side(refits)}; with a logistic incidence", "Without covariates": plain}
    return {"By latency model": f"{plain}; without covariates"}


def _side_by_side(fits: list[tuple[str, float, float]]) -> str:
    """One line of text from each fit's (name, cure fraction, AIC or deviance).

    The first fit is not parametric, and is shown without an AIC. The others have equally many parameters, so their
    differences in deviance are differences in AIC.
    """
    (name, cure, _), *parametric = fits
    best, found = min(aic for _, _, aic in parametric), [f"{name} {cure:.3f}"]
    for name, cure, aic in parametric:
        found.append(f"{name} {cure:.3f} ({'best AIC' if aic == best else f'AIC +{aic - best:.1f}'})")
    return ", ".join(found)


def baseline_table(fit: Findings) -> pd.DataFrame:
    table = pd.DataFrame(fit.model.latency.baseline().items(), columns=["term", "estimate"])
    return table.assign(se=(fit.intervals.baseline_errors if fit.intervals else None) or np.nan).set_index("term")


def _baseline_facts(fit: Findings) -> dict[str, str]:
    rows = baseline_table(fit).itertuples()
    found = [f"{term} {estimate:.5g}" + ("" if np.isnan(se) else f" (SE {se:.4g})") for term, estimate, se in rows]
    return {"Baseline": ", ".join(found)} if found else {}


def facts(fit: Findings) -> dict[str, str]:
    bounds, count = "", fit.model.n_parameters
    if fit.curve_intervals:
        bounds = " ({:g}% interval {:.3f} to {:.3f})".format(
            100 * fit.curve_intervals.level, *fit.curve_intervals.cure_fraction()
        )
    found = {"Estimator": fit.estimator} if fit.estimator else {}
    found |= sample_facts(fit) | {
        "Cure fraction": f"{fit.cure_fraction:.3f}{bounds}",
        **cure_by_latency(fit),
        **fit.model.latency.facts(),
        **_baseline_facts(fit),
        "Log-likelihood": f"{fit.log_likelihood:.3f}"
        + (f" (AIC {2 * (count - fit.log_likelihood):.3f})" if count else ""),
        "EM": f"{'converged' if fit.converged else 'did NOT converge'} in {fit.n_iter} iterations",
        "Intervals": fit.intervals.description if fit.intervals else "none",
    }
    if (bootstrap := fit.bootstrap) is not None:
        found["Bootstrap"] = (
            f"{len(bootstrap.estimates)} refits; {bootstrap.failed} more failed, "
            f"{bootstrap.not_converged} did not converge. "
            f"No p can be below {2 / (len(bootstrap.estimates) + 1):.2g}"
        )
    elif not fit.intervals and fit.model.incidence.log_odds is None:
        found["Intervals"] = "none, since this model needs a bootstrap for them"
    return found


def reading_guide(fit: Findings) -> str:
    latency = f"\nLatency: {fit.model.latency.guide}" if fit.model.latency.coefficients()[0] else ""
    return f"Incidence: {fit.model.incidence.guide}{latency}"


def summary_text(fit: Findings) -> str:
    table = shown_columns(fit).to_string(index=False, na_rep="", float_format="{:.4g}".format)
    verdict = fit.follow_up.verdict
    opening = f"{'Warning: ' if verdict.warns else ''}{verdict.headline} {verdict.reason}"
    lines = [fit.title, opening, *(f"  {name:<19}{text}" for name, text in facts(fit).items())]
    warnings = [f"Warning: {message}" for message in fit.other_warnings]
    return "\n".join([*lines, "", table, "", reading_guide(fit), *warnings])
