"""Is follow-up long enough to show a plateau? `inference/follow_up.py` gives the verdict."""

from ..errors import Doubt
from ..inference.follow_up import SHORT_IN_LEVEL, FollowUp
from .fit import Fit

CODE = "no_plateau"
LEVEL_CODE = "short_follow_up_in_level"
HEADING = "Little or no plateau"


def check(fit: Fit) -> list[Doubt]:
    verdict = FollowUp(fit.model, fit.levels).objection()
    if not (verdict and verdict.warns):
        return []
    if verdict.headline.startswith(SHORT_IN_LEVEL):
        return [Doubt(LEVEL_CODE, f"{verdict.headline} {verdict.reason}", SHORT_IN_LEVEL)]
    headline = verdict.headline[0].lower() + verdict.headline[1:]
    return [Doubt(CODE, f"{HEADING}: {headline} {verdict.reason}", HEADING)]
