"""Why a model has no intervals or no p-value for its link, or has intervals from fewer refits than were asked for."""

from ..errors import Doubt
from ..inference.bootstrap import Bootstrap

SINGULAR = Doubt(
    "singular_information",
    "The information matrix is singular, so there are no standard errors or intervals. The usual causes are "
    "separation and too little follow-up. Merge rare levels, or remove terms.",
    "The information matrix is singular",
)
NEEDS_BOOTSTRAP = Doubt(
    "needs_bootstrap",
    "This model has no intervals until you call bootstrap().",
    "This model has no intervals until you call bootstrap()",
)
NO_PREDICTIONS = Doubt(
    "outdated_bootstrap",
    "This model's bootstrap is from release 0.1, and kept no predictions. Call bootstrap() again.",
    "This model's bootstrap is from release #",
)
NO_CURVES = Doubt(
    "outdated_bootstrap",
    "This model's bootstrap was saved without its survival curves. Call bootstrap() again.",
    "This model's bootstrap was saved without its survival curves",
)
UNTESTABLE_LINK = Doubt(
    "untestable_link",
    "The link cannot be tested: the covariates have too few distinct values, or the data too few rows.",
    "The link cannot be tested",
)


def bootstrap_doubts(bootstrap: Bootstrap) -> list[Doubt]:
    code, heading = "bootstrap_unusable", "# of # bootstrap refits failed"
    if bootstrap.usable:
        code, heading = "bootstrap_failures", f"{heading} and are left out of the intervals"
    return [Doubt(code, message, heading) for message in bootstrap.problems()]
