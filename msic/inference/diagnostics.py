"""Reasons not to trust a fit."""

import numpy as np

from ..arrays import Floats
from ..estimation.data import SurvivalData
from ..estimation.em import Solution
from ..estimation.incidence import Incidence
from ..kernels.likelihood import e_step
from ..kernels.linalg import extent

SMALL_PLATEAU = 0.05
FEW_VALUES = 10  # a covariate with at most this many distinct values is not continuous


def follow_up_test(data: SurvivalData) -> float:
    """The p-value of Maller and Zhou's (1994) test. A small one is evidence of sufficient follow-up."""
    last_event = data.time[data.plateau - 1]
    late_events = np.count_nonzero(data.event[data.time.searchsorted(2 * last_event - data.time[-1], "right") :])
    return float((1 - late_events / data.n) ** data.n)


def diagnose(incidence: Incidence, solution: Solution) -> list[str]:
    data, latency, index_model = solution.model.data, solution.model.latency, solution.model.incidence.is_direction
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
        ("incidence", incidence.separated()),
        ("latency", latency.separated(e_step(data.event, incidence.p, latency.survival))),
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
