"""Reasons not to trust a fit."""

import numpy as np

from ..arrays import Floats
from ..estimation.data import Covariates, SurvivalData
from ..estimation.em import Incidence, Solution
from ..estimation.incidence.logistic import LogisticIncidence
from ..kernels.cox import cox_loss, cox_problem
from ..kernels.likelihood import e_step
from ..kernels.linalg import extent

SMALL_PLATEAU = 0.05
FEW_VALUES = 10  # a covariate with at most this many distinct values is not continuous
LARGE_EFFECT = 6.0  # on the log scale, across a covariate's range
INFLATION = 1000


def follow_up_test(data: SurvivalData) -> float:
    """The p-value of Maller and Zhou's (1994) test. A small one is evidence of sufficient follow-up."""
    last_event = data.time[data.plateau - 1]
    late_events = np.count_nonzero(data.event[data.time.searchsorted(2 * last_event - data.time[-1], "right") :])
    return float((1 - late_events / data.n) ** data.n)


def diagnose(
    data: SurvivalData, incidence: Incidence, logistic: LogisticIncidence, solution: Solution, index_model: bool
) -> list[str]:
    """`logistic` is the fit itself for the logistic model, and the start for an index model."""
    messages = []
    in_plateau, p_value = data.n - data.plateau, follow_up_test(data)
    if in_plateau < SMALL_PLATEAU * data.n or p_value > 0.05:
        messages.append(
            f"Little or no plateau: {in_plateau} of {data.n} rows are followed beyond the last event "
            f"(Maller-Zhou test of sufficient follow-up: p = {p_value:.2g}, where a small p supports it). "
            "The cured cannot be told from late events; compare with a Cox model."
        )
    if index_model and _range(incidence.p) < 1e-9:
        messages.append("The fitted link is constant, so gamma is not identified. Do not interpret it.")
    if index_model and not any(map(_is_continuous, data.x.values)):
        messages.append(
            f"No continuous covariate among {', '.join(data.x.names)}: an index model needs one to identify "
            "gamma. Use the logistic/Cox model."
        )
    for part, names in (
        ("incidence", _separated_in_incidence(data, logistic)),
        ("latency", _separated_in_latency(data, incidence.p, solution)),
    ):
        if names:
            messages.append(
                f"Separation in the {part}: the data put no bound on the effect of "
                f"{', '.join(map(repr, names))}. Merge rare levels, or remove the term."
            )
    if not solution.converged:
        messages.append(
            f"EM did not converge in {solution.n_iter} iterations; the last iterate is kept. "
            "Raise max_iter, or simplify the model."
        )
    return messages


def _range(values: Floats) -> float:
    low, high = extent(values)
    return high - low


def _is_continuous(values: Floats) -> bool:
    return len(set(values[: 2 * FEW_VALUES].tolist())) > FEW_VALUES or len(np.unique(values)) > FEW_VALUES


def _large(covariates: Covariates, coefficients: Floats) -> bool:
    return any(abs(c) * _range(covariates.values[k]) > LARGE_EFFECT for k, c in enumerate(coefficients.tolist()))


def _separated_in_incidence(data: SurvivalData, logistic: LogisticIncidence) -> list[str]:
    # A variance is inflated by at most 1/4 over the least p (1 - p).
    if min(p * (1 - p) for p in extent(logistic.p)) * INFLATION > 0.25 or not _large(data.x, logistic.gamma[1:]):
        return []
    weight = logistic.p * (1 - logistic.p) + 1e-300
    information = np.atleast_2d(np.cov(data.x.values, aweights=weight, ddof=0)) * weight.sum()
    return _without_information(data.x, information, data.n / 4)


def _separated_in_latency(data: SurvivalData, p: Floats, solution: Solution) -> list[str]:
    if not _large(data.z, solution.latency.beta):
        return []
    w = e_step(data.event, p, solution.latency.survival)[: data.plateau]
    information = cox_loss(solution.latency.beta, cox_problem(data.z.values, data.event, data.deaths, w))[2]
    return _without_information(data.z, information, data.event.sum())


def _without_information(covariates: Covariates, information: Floats, size: float) -> list[str]:
    """The covariates whose variance is INFLATION times what it would be with all coefficients 0."""
    reference = np.atleast_2d(np.cov(covariates.values, ddof=0)) * size
    spread = np.sqrt(reference.diagonal())
    units = np.outer(spread, spread)
    variance = np.linalg.inv((information + 1e-9 * reference) / units).diagonal()
    inflation = variance / np.linalg.inv(reference / units).diagonal()
    return [name for name, factor in zip(covariates.names, inflation, strict=True) if factor > INFLATION]
