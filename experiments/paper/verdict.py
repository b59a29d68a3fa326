"""Whether a run reproduces the published numbers, and which of them it does not."""

import pandas as pd

from ..reporting.page import Block, Finding
from ..reporting.results import title
from ..reporting.statistics import MEANS, VARIANCES
from ..reporting.table import Table, headings, number
from .comparison import LIMIT

ENOUGH_REPLICATES = 100  # with fewer, the standard errors of such skewed errors are not to be relied on
SHARE_AGREEING = 0.95
WORST = 4.5
NAMES = {
    "mse_mean": "MSE mean",
    "mse_var": "MSE variance",
    "gamma_bias": "γ bias",
    "gamma_var": "γ variance",
    "beta_bias": "β bias",
    "beta_var": "β variance",
}
_SEARCH = (
    "mSIC in D depends on the search for γ. Under a link that is not monotone its likelihood has many local "
    "optima, and the authors' augmented Lagrangian solver ends at other ones than the local BFGS search here."
)
_OUTLIER = (
    "The published MSE variance of mSIC in C at n = 500, λ = 0.15 is 32 times that at λ = 0.5, though less "
    "censoring should lower it. One replicate with an MSE near 0.15 would explain it, and would add 0.0003 "
    "to the published mean."
)
_TAILS = (
    "A variance of skewed errors rests on a few extreme replicates, so its z is rougher than a mean's: a run "
    "that happens to lack them understates both the variance and its standard error."
)


def verdict(comparison: pd.DataFrame) -> list[Block]:
    if not comparison["quantity"].isin(MEANS).any():
        detail = "Published values are shown only where the cell and the method's options are the paper's."
        return [Finding("unsure", "No estimator here has a published counterpart.", detail)]
    whole_cells = comparison[comparison["subset"] == "all"]
    if (fewest := whole_cells["replicates"].min()) < ENOUGH_REPLICATES:
        detail = f"A verdict needs {ENOUGH_REPLICATES} replicates a cell, and this run has {fewest}. The paper has 500."
        return [Finding("unsure", "Too few replicates to tell.", detail)]

    is_mean, is_variance = comparison["quantity"].isin(MEANS), comparison["quantity"].isin(VARIANCES)
    in_d = (comparison["scenario"] == "D") & (comparison["method"] == "msic")
    differs = comparison["z"].abs() > LIMIT
    blocks: list[Block] = []
    if len(z := comparison["z"][is_mean & ~in_d].abs()):
        reproduced = (z <= LIMIT).mean() >= SHARE_AGREEING and z.max() <= WORST
        aside = ", leaving aside mSIC in D" if in_d.any() else ""
        blocks.append(
            Finding(
                "good" if reproduced else "bad",
                f"The published means are {'' if reproduced else 'NOT '}reproduced{aside}.",
                f"{(z <= LIMIT).sum()} of {len(z)} agree within {LIMIT:g} standard errors, and the largest |z| is "
                f"{z.max():.1f}. The bar is {SHARE_AGREEING:.0%}, with none above {WORST}.",
            )
        )
    for name, rows in (
        ("means of mSIC in D", is_mean & in_d),
        ("variances", is_variance),
        ("shares (cured, censored, plateau, constant link)", ~is_mean & ~is_variance),
    ):
        if rows.any():
            agreeing = (comparison["z"][rows].abs() <= LIMIT).sum()
            tone = "good" if agreeing >= SHARE_AGREEING * rows.sum() else "bad"
            blocks.append(Finding(tone, f"{agreeing} of {rows.sum()} {name} agree."))
    if differs.any():
        outlier = (comparison[["scenario", "n", "lambda_c", "method"]] == ["C", 500, 0.15, "msic"]).all(axis=1)
        causes = {"search": (in_d, _SEARCH), "outlier": (outlier & (comparison["quantity"] == "mse_var"), _OUTLIER)}
        causes["tails"] = (is_variance & ~in_d & ~causes["outlier"][0], _TAILS)
        cause = pd.Series("none known", index=comparison.index)
        for name, (rows, _) in causes.items():
            cause[rows] = name
        blocks.append(_differences(comparison.assign(cause=cause)[differs]))
        blocks.append({name: text for name, (rows, text) in causes.items() if (rows & differs).any()} or None)
    return blocks


def _differences(rows: pd.DataFrame) -> Table:
    body = [
        [str(row.table), row.scenario, str(row.n), f"{row.lambda_c:g}", title(row.method)]
        + [NAMES.get(row.quantity, row.quantity.replace("_", " "))]
        + [number(row.ours), number(row.published), f"{row.z:+.1f}", row.cause]
        for row in rows.itertuples()
    ]
    columns = headings("Table", "Expt.", "Size", "λ", "Method", "Quantity", "Ours", "Published", "z", "Likely cause")
    return Table(
        "differences", f"The numbers that differ from print by over {LIMIT:g} standard errors.", columns, body, 6
    )
