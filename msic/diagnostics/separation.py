"""Is there a covariate whose effect the data do not bound, such as a level in which nobody has an event?"""

from ..errors import Doubt
from ..estimation import mixture
from .fit import Fit


def check(fit: Fit) -> list[Doubt]:
    latency = fit.model.latency
    w = mixture.e_step(fit.model.data, fit.incidence.p, latency.survival)
    separated = {"incidence": fit.incidence.separated(), "latency": latency.separated(w)}
    return [_doubt(part, names) for part, names in separated.items() if names]


def _doubt(part: str, names: list[str]) -> Doubt:
    heading = f"Separation in the {part}"
    message = (
        f"{heading}: the data put no bound on the effect of "
        f"{', '.join(map(repr, names))}. Merge rare levels, or remove the term."
    )
    return Doubt(f"{part}_separation", message, heading)
