"""Did the search for a parametric latency's maximum likelihood end at one clear maximum?"""

from ..errors import Doubt
from .fit import Fit

NOT_FOUND = "The search for the maximum likelihood did not converge"
SEVERAL = "The likelihood has several maxima"
# Differences in log-likelihood:
SAME_MAXIMUM = 1e-3  # two starts that end closer than this found the same maximum
RIVAL = 2.0  # the data hardly prefer the best maximum to another that is closer than this


def check(fit: Fit) -> list[Doubt]:
    if (search := fit.model.latency.search) is None:
        return []
    if not search.converged:
        return [Doubt("maximum_not_found", f"{NOT_FOUND}. Remove terms, or try another latency model.", NOT_FOUND)]
    if search.step_gain > SAME_MAXIMUM:
        message = (
            f"{SEVERAL}: its log is {search.step_gain:.2g} higher if only the rows beyond every event are "
            "cured. That has infinite slopes, so it is not kept, but the data do not settle the incidence."
        )
    elif rivals := [gap for gap in search.gaps if SAME_MAXIMUM < gap < RIVAL]:
        message = (
            f"{SEVERAL}, and the next is only {min(rivals):.2g} lower in log-likelihood. The "
            "highest found is kept, but the data hardly prefer it. Remove terms from the incidence or the latency."
        )
    else:
        return []
    return [Doubt("several_maxima", message, SEVERAL)]
