"""A fitted model as a table and as text."""

import numpy as np
import pandas as pd

from .base import CureFitter
from .diagnostics import follow_up_test


def coefficient_table(fitter: CureFitter) -> pd.DataFrame:
    data = fitter._fitted.data
    incidence = [*([] if fitter._is_index_model else ["intercept"]), *data.x.names]
    table = pd.DataFrame(
        {
            "part": ["incidence"] * len(incidence) + ["latency"] * len(data.z.names),
            "term": [*incidence, *data.z.names],
            "estimate": fitter._coefficients(),
        }
    )
    if (bootstrap := fitter.bootstrap_) is not None:
        tail = (1 - bootstrap.level) / 2
        table["se"] = bootstrap.estimates.std(axis=0, ddof=1)
        table["lower"], table["upper"] = np.quantile(bootstrap.estimates, [tail, 1 - tail], axis=0)
    return table


def facts(fitter: CureFitter) -> dict[str, str]:
    data = fitter._fitted.data
    found = {
        "Rows": f"{data.n}, with {int(data.event.sum())} events and {data.n - data.plateau} in the plateau",
        "Follow-up": f"Maller-Zhou p = {follow_up_test(data):.2g} (a small p supports sufficient follow-up)",
        "Cure fraction": f"{fitter.cure_fraction_:.3f}",
        "Log-likelihood": f"{fitter.log_likelihood_:.3f}",
        "EM": f"{'converged' if fitter.converged_ else 'did NOT converge'} in {fitter.n_iter_} iterations",
    }
    if (bootstrap := fitter.bootstrap_) is not None:
        found["Bootstrap"] = (
            f"{100 * bootstrap.level:g}% percentile intervals from {len(bootstrap.estimates)} refits; "
            f"{bootstrap.failed} more failed, {bootstrap.not_converged} did not converge"
        )
    return found


def all_warnings(fitter: CureFitter) -> list[str]:
    return [*fitter.warnings_, *(fitter.bootstrap_.problems() if fitter.bootstrap_ else [])]


def reading_guide(fitter: CureFitter) -> str:
    incidence = "a direction of unit norm" if fitter._is_index_model else "log odds ratios of being uncured"
    return f"Incidence: {incidence}. Latency: log hazard ratios among the uncured."


def summary_text(fitter: CureFitter) -> str:
    table = coefficient_table(fitter).to_string(index=False, float_format="{:.4g}".format)
    lines = [fitter._title, *(f"  {name:<15}{text}" for name, text in facts(fitter).items())]
    warnings = [f"Warning: {message}" for message in all_warnings(fitter)]
    return "\n".join([*lines, "", table, "", reading_guide(fitter), *warnings])
