"""What a comparison supports, in a sentence."""

import numpy as np
import pandas as pd

from ...reporting.page import Statement
from ...reporting.results import title
from .compare_folds import CONSTANT, LOGISTIC

FEWEST_CURED = 10  # with fewer rows known to be cured, a handful of them would decide the scores
LEVEL = 0.05
# In a study, msic and msic_score are the paper's estimators. Here they are the default ones, and their names say so.
NAMES = {CONSTANT: "Constant", "msic": "mSIC (default)", "msic_score": "mSIC (default, score)"}


def name(method: str, latency: str) -> str:
    return NAMES.get(method) or title(method).replace("Cox", latency)


def verdict(scores: pd.DataFrame, link_p: float, known_cured: int, latency: str = "Cox") -> Statement:
    """A method is clearly better than another if the interval for their difference in Brier score is below 0."""
    if known_cured < FEWEST_CURED:
        return Statement(
            "bad",
            "These data cannot tell the models apart.",
            f"Only {known_cured} row(s) are followed to the last event without one, so too few are known to be cured.",
        )
    index_models = scores.drop([CONSTANT, LOGISTIC])
    useful = scores[f"brier_vs_{CONSTANT}_upper"] < 0
    winners = scores[useful & (scores[f"brier_vs_{LOGISTIC}_upper"] < 0)]
    rejected = link_p <= LEVEL
    test = f"The logistic link is {'' if rejected else 'not '}rejected (p = {link_p:.2g})."
    test = "The link could not be tested." if np.isnan(link_p) else test
    if len(winners):
        best = name(winners["brier"].idxmin(), latency)
        return Statement(
            "good", f"These data favour {best}: it predicts cure clearly better than logistic/{latency}.", test
        )
    if rejected:
        return Statement(
            "unsure",
            "These data speak against the logistic link, but no index model predicts cure clearly better.",
            f"{test} Look at the links below. A missing term, such as a logarithm, can have this effect too.",
        )
    if not useful.any():
        return Statement(
            "unsure",
            "These data cannot tell the models apart.",
            f"None predicts cure clearly better than a constant cure fraction. {test}",
        )
    if (index_models[f"brier_vs_{LOGISTIC}_lower"] > 0).all():
        return Statement(
            "good", f"These data favour logistic/{latency}: it predicts cure clearly better than the rest.", test
        )
    return Statement(
        "unsure",
        f"The covariates predict cure, but these data cannot tell logistic/{latency} from the best index model.",
        f"{test} Logistic/{latency} is the simpler, and gives odds ratios.",
    )
