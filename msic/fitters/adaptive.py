"""This project's own estimator."""

from ..display import palette
from ..estimation.data import SurvivalData
from ..estimation.em import Incidence, run_em
from ..estimation.incidence.adaptive import AdaptiveIncidence
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.latency import Latency
from .base import CureFitter


class AdaptiveIndexCureFitter(CureFitter):
    """A monotone single-index/Cox model whose link adapts to the data, with nothing to tune.

    It is this project's own estimator, not the paper's, and has no proof of consistency.
    """

    _title = "Adaptive monotone single-index/Cox mixture cure model"
    _colour = palette.PURPLE

    def __init__(self) -> None:
        super().__init__(standardize=True, max_iter=200, tol=1e-5)

    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: Latency) -> Incidence:
        latency = run_em(data, start, latency, self.max_iter, self.tol).latency
        return AdaptiveIncidence(data, start, latency.survival)
