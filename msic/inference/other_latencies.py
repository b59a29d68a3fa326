"""How the cure fraction moves when the same covariates are fitted with each latency model."""

from ..estimation import mixture
from ..estimation.data import SurvivalData
from ..estimation.em import run_em
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.latency import Latency
from ..estimation.latency.cox import CoxLatency
from ..estimation.latency.parametric import PARAMETRIC

MOST_WORK = 3e6  # rows times parameters squared, so that a summary waits for seconds at most


def refit_with_each_latency(data: SurvivalData) -> list[tuple[str, float, float]]:
    """Fit each latency model with a logistic incidence, Cox first, and return its name, cure fraction and deviance.

    The list is empty if there are no covariates, if there is only one event time, or if the fits would take too long.
    """
    covariates = len(data.x.names) + len(data.z.names)
    if not covariates or data.n * (covariates + 3) ** 2 > MOST_WORK or len(data.event_times) < 2:
        return []
    return [_refit(data, model) for model in (CoxLatency(), *PARAMETRIC.values())]


def _refit(data: SurvivalData, model: Latency) -> tuple[str, float, float]:
    w, latency = model.start(data)
    logistic = LogisticIncidence(data, w)
    latency = run_em(data, logistic, latency, max_iter=1000, tol=1e-7).model.latency
    return latency.name, mixture.cure_fraction(logistic.p), -2 * latency.log_likelihood(logistic.p)
