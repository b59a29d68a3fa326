"""A fitted model as a table and as text."""

import numpy as np
import pandas as pd

from ..inference.diagnostics import follow_up_test
from .findings import Findings


def coefficient_table(fit: Findings) -> pd.DataFrame:
    data = fit.model.data
    incidence = [*(["intercept"] if fit.model.is_logistic else []), *data.x.names]
    table = pd.DataFrame(
        {
            "part": ["incidence"] * len(incidence) + ["latency"] * len(data.z.names),
            "term": [*incidence, *data.z.names],
            "estimate": fit.model.coefficients(),
        }
    )
    if (bootstrap := fit.bootstrap) is not None:
        tail = (1 - bootstrap.level) / 2
        table["se"] = bootstrap.estimates.std(axis=0, ddof=1)
        table["lower"], table["upper"] = np.quantile(bootstrap.estimates, [tail, 1 - tail], axis=0)
    return table


def facts(fit: Findings) -> dict[str, str]:
    data = fit.model.data
    found = {
        "Rows": f"{data.n}, with {int(data.event.sum())} events and {data.n - data.plateau} in the plateau",
        "Follow-up": f"Maller-Zhou p = {follow_up_test(data):.2g} (a small p supports sufficient follow-up)",
        "Cure fraction": f"{fit.cure_fraction:.3f}",
        "Log-likelihood": f"{fit.log_likelihood:.3f}",
        "EM": f"{'converged' if fit.converged else 'did NOT converge'} in {fit.n_iter} iterations",
    }
    if (bootstrap := fit.bootstrap) is not None:
        found["Bootstrap"] = (
            f"{100 * bootstrap.level:g}% percentile intervals from {len(bootstrap.estimates)} refits; "
            f"{bootstrap.failed} more failed, {bootstrap.not_converged} did not converge"
        )
    return found


def reading_guide(fit: Findings) -> str:
    incidence = "log odds ratios of being uncured" if fit.model.is_logistic else "a direction of unit norm"
    return f"Incidence: {incidence}. Latency: log hazard ratios among the uncured."


def summary_text(fit: Findings) -> str:
    table = coefficient_table(fit).to_string(index=False, float_format="{:.4g}".format)
    lines = [fit.title, *(f"  {name:<15}{text}" for name, text in facts(fit).items())]
    warnings = [f"Warning: {message}" for message in fit.warnings]
    return "\n".join([*lines, "", table, "", reading_guide(fit), *warnings])
