"""The published estimators: each is its options, and the incidence that it hands to the EM loop."""

import math
from typing import Any

from ..checks import choice, flag, interval, number, positive
from ..diagnostics.intervals import UNTESTABLE_LINK
from ..display import palette
from ..errors import InputError
from ..estimation.data import SurvivalData
from ..estimation.em import preliminary_fit
from ..estimation.incidence import Incidence
from ..estimation.incidence.blended import BlendedIncidence
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.incidence.monotone import EPSILON, MonotoneIncidence, select_bounds
from ..estimation.incidence.recoded import Recoding, recode
from ..estimation.incidence.single_index import KernelIncidence
from ..estimation.latency import FittedLatency
from ..estimation.links import BlendedLink, KernelLink, LogisticLink, MonotoneLink
from ..estimation.outliers import pulled_in
from ..inference.link_test import link_p_value
from ..kernels.likelihood import SMALLEST_PROBABILITY
from .base import CureFitter


class LogisticCureFitter(CureFitter):
    """The logistic/Cox mixture cure model. `gamma_` holds the raw slopes, beside `intercept_`.

    With no covariate in the incidence, it is the model of a constant cure fraction.

    Args:
        max_iter: The most EM iterations.
        tol: EM stops when the squared changes in the coefficients and the baseline survival sum to less.
        latency_model: "cox", "weibull", "lognormal" or "loglogistic".
        ties: "auto" fits coarse times, such as months, as intervals. "breslow" takes every time as exact.
        checks: False skips the diagnostics of the fit, and changes no estimate.
    """

    _title = "Logistic"
    _colour = palette.GREEN
    _needs_covariates = False

    def __init__(
        self,
        *,
        max_iter: int = 1000,
        tol: float = 1e-7,
        latency_model: str = "cox",
        ties: str = "auto",
        checks: bool = True,
    ) -> None:
        super().__init__(True, max_iter, tol, latency_model, ties, checks)

    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: FittedLatency) -> Incidence:
        return start

    @property
    def intercept_(self) -> float:
        assert isinstance(self.link_, LogisticLink)
        return self.link_.intercept

    def link_test(self, n_samples: int = 499, seed: int = 1, *, jobs: int = -1) -> float:
        """The p-value of the logistic link against a monotone one, from samples of this fitted model."""
        p = link_p_value(self._fitted, self._latency(), n_samples, seed, jobs)
        if math.isnan(p):
            UNTESTABLE_LINK.warn(stacklevel=2)
        return p


class MonotoneIndexCureFitter(CureFitter):
    """mSIC: the monotone single-index/Cox mixture cure model of Musta and Yuen.

    By default it starts from the logistic fit and chooses its bandwidth from the data, so that it is right on tied,
    skewed and mistyped covariates too.

    Args:
        as_published: The paper's own start, jumps and bandwidth, which is h = range(index) * n**-0.2.
        bandwidth_scale: Multiplies the bandwidth; the paper's m.
        truncation: The link's bounds: a number e for [e, 1 - e], a pair, or "cv" to cross-validate them.
        smooth: False keeps the step link and estimates gamma from the score equations.
        standardize: Work on covariates of variance 1, so that their units cannot matter.
        max_iter: The most EM iterations.
        tol: EM stops when the squared changes in the coefficients and the baseline survival sum to less.
        latency_model: "cox", "weibull", "lognormal" or "loglogistic".
        ties: "auto" fits coarse times, such as months, as intervals. "breslow" takes every time as exact.
        checks: False skips the diagnostics of the fit, and changes no estimate.
    """

    _title = "Monotone single-index"
    _colour = palette.BLUE

    def __init__(
        self,
        *,
        as_published: bool = False,
        bandwidth_scale: float = 1.0,
        truncation: float | tuple[float, float] | str = EPSILON,
        smooth: bool = True,
        standardize: bool = True,
        max_iter: int = 50,
        tol: float = 1e-5,
        latency_model: str = "cox",
        ties: str = "auto",
        checks: bool = True,
    ) -> None:
        super().__init__(standardize, max_iter, tol, latency_model, ties, checks)
        self.as_published = flag(as_published, "as_published")
        self.bandwidth_scale = positive(bandwidth_scale, "bandwidth_scale")
        self.smooth = flag(smooth, "smooth")
        self.truncation = truncation
        self._fixed_bounds()

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"as_published": True} | state)  # releases 0.1 and 0.2 had only the paper's estimator

    def _estimator_name(self) -> str:
        name = "mSIC" if self.smooth else "mSIC (score)"
        if self.as_published:
            return f"the paper's {name} (as_published)"
        return f"the default {name}, not the paper's (as_published)"

    def _fixed_bounds(self) -> tuple[float, float] | None:
        if isinstance(self.truncation, str):
            if self.truncation != "cv":
                raise InputError(f"truncation must be a number, a pair or 'cv', not {self.truncation!r}.")
            return None
        if isinstance(self.truncation, tuple | list):
            return interval(self.truncation, "truncation", SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY)
        epsilon = number(self.truncation, "truncation", SMALLEST_PROBABILITY, 0.5)
        return epsilon, 1 - epsilon

    def _start(self, data: SurvivalData) -> tuple[LogisticIncidence, FittedLatency]:
        if self.as_published:
            return super()._start(data)
        w, latency = self._latency().start(data)
        return preliminary_fit(data, LogisticIncidence(pulled_in(recode(data).data), w), latency, max_iter=1000)

    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: FittedLatency) -> Incidence:
        coding = Recoding(data, data.x) if self.as_published else recode(data)
        data = coding.data
        self.bounds_ = self._fixed_bounds() or select_bounds(data, start, latency.survival)
        if self.smooth and not self.as_published:
            return coding.restored(BlendedIncidence(data, start, latency.survival, self.bounds_, self.bandwidth_scale))
        scale = self.bandwidth_scale if self.smooth else 0.0
        return coding.restored(MonotoneIncidence(data, start, self.bounds_, scale, midway=not self.as_published))

    @property
    def bandwidth_(self) -> float:
        assert isinstance(self.link_, MonotoneLink | BlendedLink)
        return self.link_.bandwidth


class SingleIndexCureFitter(CureFitter):
    """SIC: the single-index/Cox mixture cure model of Amico, Van Keilegom and Legrand, with a free link.

    Args:
        bandwidth_range: Where leave-one-out cross-validation looks for the bandwidth, on the scale at which
            one coefficient is 1 or -1: the strongest covariate's if `standardize`, and else the first's.
        empty_window: The prediction where no row is within the kernel's reach: the estimate at the
            "nearest" row, or the authors' "zero" chance of being uncured.
        standardize: Work on covariates of variance 1, so that their units cannot matter.
        max_iter: The most EM iterations.
        tol: EM stops when the squared changes in the coefficients and the baseline survival sum to less.
        latency_model: "cox", "weibull", "lognormal" or "loglogistic".
        ties: "auto" fits coarse times, such as months, as intervals. "breslow" takes every time as exact.
        checks: False skips the diagnostics of the fit, and changes no estimate.
    """

    _title = "Single-index"
    _colour = palette.VERMILION

    def __init__(
        self,
        *,
        bandwidth_range: tuple[float, float] = (0.4, 1.0),
        empty_window: str = "nearest",
        standardize: bool = True,
        max_iter: int = 50,
        tol: float = 1e-5,
        latency_model: str = "cox",
        ties: str = "auto",
        checks: bool = True,
    ) -> None:
        super().__init__(standardize, max_iter, tol, latency_model, ties, checks)
        self.bandwidth_range = bandwidth_range  # stored unconverted, as scikit-learn's clone demands
        self.empty_window = choice(empty_window, "empty_window", ("nearest", "zero"))
        self._range()

    def _range(self) -> tuple[float, float]:
        return interval(self.bandwidth_range, "bandwidth_range", 1e-6)

    def _coding(self, data: SurvivalData) -> Recoding:
        """Without `standardize` this is the authors' estimator, which fixes the first column as it is given."""
        return recode(data) if self.standardize else Recoding(data, data.x)

    def _start(self, data: SurvivalData) -> tuple[LogisticIncidence, FittedLatency]:
        w, latency = self._latency().start(data)
        return LogisticIncidence(self._coding(data).data, w), latency

    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: FittedLatency) -> Incidence:
        logistic, _ = preliminary_fit(data, start, latency)  # only to choose the fixed coefficient
        coding, nearest = self._coding(data), self.empty_window == "nearest"
        return coding.restored(KernelIncidence(coding.data, start, logistic.gamma[1:], self._range(), nearest))

    @property
    def bandwidth_(self) -> float:
        assert isinstance(self.link_, KernelLink)
        return self.link_.bandwidth
