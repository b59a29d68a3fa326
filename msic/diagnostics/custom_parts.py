"""The `warnings` of an incidence or a latency that a user wrote."""

from ..errors import Doubt
from .fit import Fit


def check(fit: Fit) -> list[Doubt]:
    messages = [*fit.model.incidence.warnings, *fit.model.latency.warnings]
    return [Doubt.headed_by_message("custom_part", message) for message in messages]
