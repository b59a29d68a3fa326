"""Were times fitted as exact, with ties="breslow", although they are coarse enough to be grouped?"""

from ..errors import Doubt
from ..estimation.ties import with_ties
from .fit import Fit

HEADING = "Breslow's rule is biased on these times"


def check(fit: Fit) -> list[Doubt]:
    data = fit.model.data
    if data.grouped or not with_ties(data, "auto").grouped:
        return []
    message = (
        f"{HEADING}: so many are tied that it shrinks the latency's effects or lowers "
        'the cure fraction. Set ties to "auto", which fits them as intervals.'
    )
    return [Doubt("breslow_ties", message, HEADING)]
