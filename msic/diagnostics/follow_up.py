"""Is follow-up long enough to show a plateau? `inference/follow_up.py` gives the verdict."""

from ..errors import Doubt
from ..inference.follow_up import FollowUp
from .fit import Fit

CODE = "no_plateau"
HEADING = "Little or no plateau"


def check(fit: Fit) -> list[Doubt]:
    verdict = FollowUp(fit.model).verdict
    if not verdict.warns:
        return []
    headline = verdict.headline[0].lower() + verdict.headline[1:]
    return [Doubt(CODE, f"{HEADING}: {headline} {verdict.reason}", HEADING)]
