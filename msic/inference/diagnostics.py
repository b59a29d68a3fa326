"""Reasons not to trust a fit."""

from collections.abc import Callable, Container

import numpy as np

from ..arrays import Floats
from ..estimation import mixture
from ..estimation.em import Solution
from ..estimation.incidence import Incidence
from ..estimation.outliers import gross_values
from ..estimation.ties import tie_warnings
from ..kernels.linalg import extent
from .follow_up import FollowUp
from .self_check import SelfCheck

FEW_VALUES = 10  # a covariate with at most this many distinct values is not continuous


def diagnose(incidence: Incidence, solution: Solution, options: Callable[[], Container[str]]) -> list[str]:
    """`options` gives the fitter's, so that no advice names one that it lacks."""
    data, latency, index_model = solution.model.data, solution.model.latency, solution.model.incidence.is_direction
    messages = [*FollowUp(solution.model).warnings(), *solution.model.incidence.warnings, *latency.warnings]
    messages += SelfCheck.of(solution.model, incidence.p).warnings()
    messages += (gross_values(data.z) | gross_values(data.x)).values()
    messages += tie_warnings(data)
    if index_model and _range(incidence.p) < 1e-9:
        messages.append("The fitted link is constant, so gamma is not identified. Do not interpret it.")
    if index_model and len(data.x.names) > 1 and not any(map(_is_continuous, data.x.values)):
        messages.append(
            f"No continuous covariate among {', '.join(data.x.names)}: an index model needs one to identify "
            "gamma. Use the logistic/Cox model."
        )
    for part, names in (
        ("incidence", incidence.separated()),
        ("latency", latency.separated(mixture.e_step(data, incidence.p, latency.survival))),
    ):
        if names:
            messages.append(
                f"Separation in the {part}: the data put no bound on the effect of "
                f"{', '.join(map(repr, names))}. Merge rare levels, or remove the term."
            )
    if not solution.converged:
        advice = (
            "Simplify the model, or raise the fitter's max_iter." if "max_iter" in options() else "Simplify the model."
        )
        messages.append(f"EM did not converge in {solution.n_iter} iterations; the last iterate is kept. {advice}")
    return messages


def _range(values: Floats) -> float:
    low, high = extent(values)
    return high - low


def _is_continuous(values: Floats) -> bool:
    return len(set(values[: 2 * FEW_VALUES].tolist())) > FEW_VALUES or len(np.unique(values)) > FEW_VALUES
