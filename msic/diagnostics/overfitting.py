"""Does a classifier predict its own training rows much better than it predicts others?"""

from scipy.special import expit

from ..errors import Doubt
from ..estimation.incidence.learner import calibration_slope
from .fit import Fit

HEADING = "The classifier overfits"
LEAST_SLOPE = 0.5  # under this calibration slope, held-out rows bear out less than half of the log odds
FLAT = 0.05  # probabilities with a smaller standard deviation are too alike for overfitting to matter


def check(fit: Fit) -> list[Doubt]:
    if (held_out := fit.incidence.held_out()) is None:
        return []
    log_odds, w = held_out
    if expit(log_odds).std() < FLAT or (slope := calibration_slope(log_odds, w)) >= LEAST_SLOPE:
        return []
    message = (
        f"{HEADING}: held-out rows bear out only {slope:.0%} of the spread in its log odds. Its cure "
        "probabilities are noisy, and the cure fraction and the latency may be biased. Give it larger leaves or a "
        "stronger penalty."
    )
    return [Doubt("overfitting", message, HEADING)]
