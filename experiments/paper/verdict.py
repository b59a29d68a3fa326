"""Whether a run reproduces the published numbers, and which of them it does not."""

import pandas as pd

from ..reporting.page import Block, Statement
from ..reporting.published import ENOUGH_REPLICATES, LIMIT
from ..reporting.results import title
from ..reporting.tabular import Table, headings, number
from .comparison import MEANS, VARIANCES

SHARE_AGREEING = 0.95
WORST = 4.5
# In D, the authors' package gave an MSE of 1.32 ± 0.1 times the printed one, on samples where ours was the same.
AUTHORS_EXCESS = 1.5
SEARCH_GAIN = 0.85  # and the error of our gamma was 0.94 ± 0.03 times theirs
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
        return [Statement("unsure", "Too few replicates to tell whether the printed numbers are reproduced.", detail)]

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
        rows = comparison[differs].assign(
            cause=[_likely_cause(row, comparison) for _, row in comparison[differs].iterrows()]
        )
        blocks += [_differences(rows), {cause: text for cause, text in CAUSES.items() if cause in set(rows["cause"])}]
    return blocks


def _likely_cause(row: pd.Series, comparison: pd.DataFrame) -> str:
    """A known cause is given only if the gap has the sign and the size that this cause would give it."""
    cell = ["table", "scenario", "n", "lambda_c", "method"]
    same = comparison[(comparison[cell] == row[cell]).all(axis=1)].set_index("quantity")
    ratios, name = same["ours"] / same["published"], row["quantity"]
    if (row["scenario"], row["method"]) == ("D", "msic"):
        if name.startswith("mse") and 1 < ratios["mse_mean"] <= AUTHORS_EXCESS and 1 < ratios[name] <= 4:
            return "print"
        if name.startswith("gamma") and SEARCH_GAIN <= ratios["gamma_bias"] < 1 and 0.5 <= ratios[name] < 1:
            return "search"
    mean_agrees = name in VARIANCES and abs(same["z"][MEANS[VARIANCES.index(name)]]) <= WORST
    if (
        row[[*cell[1:], "quantity"]].tolist() == ["C", 500, 0.15, "msic", "mse_var"]
        and ratios[name] < 1
        and mean_agrees
    ):
        return "outlier"
    return "tails" if mean_agrees and 0.1 < ratios[name] < 1 else "unknown"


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
