"""Whether a run reproduces the published numbers, and which of them it does not."""

import pandas as pd

from ..reporting.page import Block, Statement
from ..reporting.published import ENOUGH_REPLICATES, LIMIT
from ..reporting.results import title
from ..reporting.statistics import MEANS, VARIANCES
from ..reporting.tabular import Table, headings, number

SHARE_AGREEING = 0.95
WORST = 4.5
NAMES = {
    "mse_mean": "MSE mean",
    "mse_var": "MSE variance",
    "gamma_bias": "γ mean distance",
    "gamma_var": "γ variance",
    "beta_bias": "β mean distance",
    "beta_var": "β variance",
}
CAUSES = {
    "print": (
        "mSIC's MSE in D is above print in the authors' own R package too: on the same samples at n = 500, λ = 0.25, "
        "its MSE and ours differ by 0.0002 ± 0.0005. Why the printed number is lower is not known."
    ),
    "search": (
        "Under a link that is not monotone, mSIC's likelihood has many local optima, and the authors' augmented "
        "Lagrangian solver need not end at the same γ as the local search here."
    ),
    "outlier": (
        "The published MSE variance of mSIC in C at n = 500, λ = 0.15 is 32 times that at λ = 0.5, though less "
        "censoring should lower it. One replicate with an MSE near 0.15 would explain it, and would add 0.0003 "
        "to the published mean."
    ),
    "tails": (
        "A variance of skewed errors rests on a few extreme replicates, so its z is rougher than a mean's: a run "
        "that happens to lack them understates both the variance and its standard error."
    ),
    "unknown": "No cause is established. By chance alone, one number in 370 is over 3 standard errors away.",
}


def verdict(comparison: pd.DataFrame) -> list[Block]:
    if not comparison["quantity"].isin(MEANS).any():
        detail = "Published values are shown only where the cell and the method's options are the paper's."
        return [Statement("unsure", "No estimator here has a published counterpart.", detail)]
    whole_cells = comparison[comparison["subset"] == "all"]
    if (fewest := whole_cells["replicates"].min()) < ENOUGH_REPLICATES:
        detail = f"A verdict needs {ENOUGH_REPLICATES} replicates a cell, and this run has {fewest}. The paper has 500."
        return [Statement("unsure", "Too few replicates to tell.", detail)]

    is_mean, is_variance = comparison["quantity"].isin(MEANS), comparison["quantity"].isin(VARIANCES)
    in_d = (comparison["scenario"] == "D") & (comparison["method"] == "msic")
    blocks: list[Block] = []
    if len(z := comparison["z"][is_mean & ~in_d].abs()):
        reproduced = (z <= LIMIT).mean() >= SHARE_AGREEING and z.max() <= WORST
        aside = ", leaving aside mSIC in D" if in_d.any() else ""
        blocks.append(
            Statement(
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
            blocks.append(Statement(tone, f"{agreeing} of {rows.sum()} {name} agree."))
    if (differs := comparison["z"].abs() > LIMIT).any():
        rows = comparison[differs].assign(cause=comparison[differs].apply(_likely_cause, axis=1))
        blocks += [_differences(rows), {cause: text for cause, text in CAUSES.items() if cause in set(rows["cause"])}]
    return blocks


def _likely_cause(row: pd.Series) -> str:
    if (row["scenario"], row["method"]) == ("D", "msic") and not row["quantity"].startswith("beta"):
        return "search" if row["quantity"].startswith("gamma") else "print"
    if row[["scenario", "n", "lambda_c", "method", "quantity"]].tolist() == ["C", 500, 0.15, "msic", "mse_var"]:
        return "outlier"
    return "tails" if row["quantity"] in VARIANCES else "unknown"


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
