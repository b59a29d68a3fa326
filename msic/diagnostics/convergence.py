"""Did EM meet its stopping rule?"""

from ..errors import Doubt
from .fit import Fit

HEADING = "EM did not converge"


def check(fit: Fit) -> list[Doubt]:
    if fit.converged:
        return []
    advice = "Simplify the model."
    if "max_iter" in fit.options():
        advice = "Simplify the model, or raise the fitter's max_iter."
    return [
        Doubt("not_converged", f"{HEADING} in {fit.n_iter} iterations; the last iterate is kept. {advice}", HEADING)
    ]
