"""Does an effect or a restricted mean ask for more than the data can show?"""

from collections.abc import Sequence

import numpy as np

from ..errors import Doubt
from ..estimation.model import CureModel
from ..inputs.interventions import Exposure, Intervention

AS_RECORDED = "The restricted mean is that of the times as recorded"
NEVER_DIE = (
    "In this model the cured never die, of any cause, so far beyond follow-up its survival is too high, and a mean "
    "survival can be several times too long."
)
FEW_STEPS = 10  # with fewer event times up to the horizon, the area under a step curve is too rough


def horizon_doubts(model: CureModel, horizon: float) -> list[Doubt]:
    data, found = model.data, []
    if horizon > data.time[-1]:
        message = (
            f"Follow-up ends at {data.time[-1]:g}, so a result at the horizon {horizon:g} is extrapolated. {NEVER_DIE}"
        )
        found.append(Doubt("horizon_beyond_follow_up", message, "Follow-up ends at #"))
    steps = np.count_nonzero(data.event_times <= horizon)
    if data.grouped and np.isfinite(model.latency.zero_after) and steps < FEW_STEPS:
        message = (
            f"{AS_RECORDED}, which take only {steps} value(s) up to the "
            "horizon. A parametric latency_model estimates that of the exact times."
        )
        found.append(Doubt("coarse_restricted_mean", message, AS_RECORDED))
    return found


def value_doubts(exposure: Exposure, interventions: Sequence[Intervention]) -> list[Doubt]:
    """Whether a column is set to a value outside its range in the training rows."""
    return [Doubt.headed_by_message("value_beyond_data", message) for message in exposure.doubts(interventions)]
