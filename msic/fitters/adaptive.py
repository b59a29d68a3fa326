"""This project's own estimator."""

from collections.abc import Callable
from dataclasses import replace

from ..arrays import Floats
from ..display import palette
from ..estimation.data import SurvivalData
from ..estimation.em import preliminary_fit
from ..estimation.incidence import Incidence
from ..estimation.incidence.adaptive import AdaptiveIncidence
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.incidence.recoded import recode
from ..estimation.latency import FittedLatency
from ..inference.bootstrap import Bootstrap
from .base import CureFitter
from .estimators import MonotoneIndexCureFitter

SHARPER = (1, 1 / 2, 1 / 4)  # the default mSIC's bandwidth scales at which it is fitted to show this model's bias


class AdaptiveIndexCureFitter(CureFitter):
    """A monotone single-index/Cox model whose link adapts to the data, with nothing to tune.

    It is this project's own estimator, not the paper's, and has no proof of consistency.

    Args:
        latency_model: "cox", "weibull", "lognormal" or "loglogistic".
        ties: "auto" fits coarse times, such as months, as intervals. "breslow" takes every time as exact.
        checks: False skips the diagnostics of the fit, and changes no estimate.
    """

    _title = "Adaptive monotone single-index"
    _colour = palette.PURPLE

    def __init__(self, *, latency_model: str = "cox", ties: str = "auto", checks: bool = True) -> None:
        super().__init__(
            standardize=True, max_iter=200, tol=1e-5, latency_model=latency_model, ties=ties, checks=checks
        )

    def _start(self, data: SurvivalData) -> tuple[LogisticIncidence, FittedLatency]:
        w, latency = self._latency().start(data)
        return LogisticIncidence(recode(data).data, w), latency

    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: FittedLatency) -> Incidence:
        logistic, latency = preliminary_fit(data, start, latency, self.max_iter)
        coding = recode(data)
        return coding.restored(AdaptiveIncidence(coding.data, logistic, latency.survival))

    def _completed(self, bootstrap: Bootstrap) -> Bootstrap:
        """Corrected intervals also allow for the bias that smoothing a steep link gives a cure probability."""
        if bootstrap.intervals != "corrected":
            return bootstrap
        return replace(bootstrap, sharper=[self._sharper(scale) for scale in SHARPER])

    def _sharper(self, scale: float) -> Callable[[Floats], Floats]:
        """p(X) from the default mSIC on the same rows. It is noisier than this model, but follows a steep link."""
        fitter = MonotoneIndexCureFitter(bandwidth_scale=scale, latency_model=self.latency_model, checks=False)
        fitter._estimate(self._fitted.data, self._inputs)  # noqa: SLF001 - the rows are already checked and sorted
        return fitter._fitted.incidence.compact()  # noqa: SLF001
