"""Fitting and predicting: from a user's rows to a model, and from the model to new rows."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..checks import choice, flag, positive, whole
from ..diagnostics import Fit, diagnose
from ..diagnostics.extrapolation import horizon_doubts
from ..errors import Doubt, InputError
from ..estimation import mixture
from ..estimation.data import SurvivalData, resample
from ..estimation.em import run_em
from ..estimation.incidence import Incidence
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.latency import FittedLatency, Latency
from ..estimation.latency.cox import CoxLatency
from ..estimation.latency.parametric import PARAMETRIC
from ..estimation.medians import first_times
from ..estimation.model import CureModel
from ..estimation.ties import TIES, with_ties
from ..inference import scores
from ..inference.effects import population_sums
from ..inputs.interventions import model_levels
from ..inputs.labels import check_same_rows
from ..inputs.matrices import ArrayInputs, Inputs, as_times, times_by_row
from ..inputs.validation import Names, check_identifiable, check_memory, prepare
from ..kernels.ahead import compiling_ahead
from .options import Options

if TYPE_CHECKING:  # pandas and formulaic load only when they are used
    import pandas as pd


class Predictor(Options, ABC):
    """Fits the incidence and the latency that a subclass supplies, and predicts from the result."""

    _inputs: Inputs
    latency_model, ties, checks = "cox", "auto", True  # for a pickle of a release without these options

    def __init__(
        self,
        standardize: bool,
        max_iter: int,
        tol: float,
        latency_model: str = "cox",
        ties: str = "auto",
        checks: bool = True,
    ) -> None:
        self.latency_model = choice(latency_model, "latency_model", ("cox", *PARAMETRIC))
        self.ties = choice(ties, "ties", TIES)
        self.checks = flag(checks, "checks")
        self.standardize = flag(standardize, "standardize")
        self.max_iter = whole(max_iter, "max_iter", 1)
        self.tol = positive(tol, "tol")

    @abstractmethod
    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: FittedLatency) -> Incidence: ...

    def _latency(self) -> Latency:
        return PARAMETRIC.get(self.latency_model) or CoxLatency()

    def _start(self, data: SurvivalData) -> tuple[LogisticIncidence, FittedLatency]:
        w, latency = self._latency().start(data)
        return LogisticIncidence(data, w), latency

    def fit(
        self,
        df: Any,
        duration_col: str | tuple[str, str],
        event_col: str,
        incidence: str,
        latency: str | None = None,
        *,
        event_value: object = None,
        censored_value: object = None,
        missing: object = None,
        drop_missing: bool = False,
        cutoff: object = None,
    ) -> Self:
        """Fit to a data frame of pandas, polars, pyarrow or any other library that narwhals knows.

        Args:
            duration_col: The follow-up time, or the pair (start, end) of date columns. Dates and time spans
                become days.
            incidence, latency: Right-hand formulas, such as "age + C(stage)". "1" or "" has no covariates.
            event_value: The status, or a list of those, that marks an event. Without it the status must be 0/1,
                true/false or yes/no.
            censored_value: The same for censoring; any other status is then missing. Without it, every status
                that is not an event is censoring.
            missing: The values that mark a missing value in any column, or a dict from a column to its own.
            drop_missing: Drop the rows with a missing value in a used column, instead of refusing them.
            cutoff: With dates, the day on which follow-up ended, such as "2024-12-31". A censored row with no end
                date, and any row that ends later, is censored on that day.
        """
        from ..inputs.frames import FrameInputs

        inputs, sample, _ = FrameInputs.learn(
            df, duration_col, event_col, incidence, latency, event_value, drop_missing, censored_value, missing, cutoff
        )
        with compiling_ahead():
            self._estimate(with_ties(prepare(*sample, self.standardize, inputs.names), self.ties), inputs)
        return self._finish(inputs)

    def fit_arrays(self, time: ArrayLike, event: ArrayLike, X: ArrayLike | None, Z: ArrayLike | None = None) -> Self:
        """Fit to arrays: `event` is 0 or 1, X is (n, d) and Z is (n, q). None stands for no covariates."""
        check_same_rows(time=time, event=event, X=X, Z=Z)
        with compiling_ahead():
            data = with_ties(prepare(time, event, X, Z, self.standardize, Names()), self.ties)
            inputs = ArrayInputs.learn(data, X, Z)
            self._estimate(data, inputs)
        return self._finish(inputs)

    def _estimate(self, data: SurvivalData, inputs: Inputs) -> None:
        start, latency = self._start(data)
        incidence = self._incidence(data, start, latency)
        solution = run_em(data, incidence, latency, self.max_iter, self.tol)
        self._model, self.n_iter_, self.converged_ = solution
        if index := self._model.incidence.index():
            self.gamma_, self.link_ = index.gamma, index.link
        self.beta_ = self._model.latency.coefficients()[1]
        self.log_likelihood_ = self._model.latency.log_likelihood(incidence.p)
        self.cure_fraction_ = mixture.cure_fraction(incidence.p)
        levels = partial(model_levels, inputs, data)
        fit = Fit(self._model, incidence, self.n_iter_, self.converged_, self.get_params, levels)
        self._doubts = diagnose(fit) if self.checks else []

    def _finish(self, inputs: Inputs) -> Self:
        self._inputs = inputs
        self._doubts = [*(Doubt.headed_by_message("input", note) for note in inputs.notes), *self._doubts]
        self.warnings_ = [doubt.message for doubt in self._doubts]
        for doubt in self._doubts:
            doubt.warn(stacklevel=3)
        return self

    @property
    def _fitted(self) -> CureModel:
        if not hasattr(self, "_model"):
            raise InputError("The model is not fitted yet. Call fit or fit_arrays first.")
        return self._model

    @property
    def AIC_(self) -> float:
        if not hasattr(self, "_model") or (count := self._model.n_parameters) is None:
            raise AttributeError("AIC_ needs a fitted LogisticCureFitter with a parametric latency_model.")
        return 2 * count - 2 * self.log_likelihood_

    def _refit(self, rows: Ints) -> tuple[CureModel, bool]:
        """A fit with these options to some rows of the sorted training data, and whether it converged."""
        data, clone = self._fitted.data, copy.copy(self)
        check_identifiable(data.event.take(rows), self._inputs.names)
        clone.checks = False
        clone._estimate(resample(data, rows), self._inputs)
        return clone._model, clone.converged_

    def predict_cure_probability(self, new: Any, survived_to: ArrayLike | None = None) -> Any:
        """1 - p(x): a Series for a DataFrame, an array for an array.

        With `survived_to`, one time or one per row, it is the chance of cure given no event up to that time.
        """
        cure = 1 - self._fitted.uncured_probability(self._inputs.incidence(new))
        if survived_to is not None:
            times = times_by_row(survived_to, "survived_to", self._inputs, new, len(cure))
            cure = mixture.cure_given_survival(cure, self._fitted.uncured_survival(self._inputs.latency(new), times))
        return self._inputs.by_row(cure, new, "cure_probability")

    def predict_survival_function(
        self,
        new: Any,
        times: ArrayLike | None = None,
        uncured: bool = False,
        conditional_after: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Survival with a row per time, by default 0 and the event times, and a column per subject.

        It is that of the whole population, or S_u if `uncured`. With `conditional_after`, one time or one per row,
        it is that of those without an event so far, and `times` count from then.
        """
        import pandas as pd

        data = self._fitted.data
        times = np.union1d(0.0, data.event_times) if times is None else times
        at = as_times(times, "times", self._inputs.in_days)
        survival, after, rows = self._survival(new, uncured, conditional_after)
        remedy = "Give fewer times with times=, or predict for fewer rows."
        check_memory(len(at), rows, "The survival curves", remedy)
        curves = survival(at[:, None] + after)
        return pd.DataFrame(curves, index=pd.Index(at, name="time"), columns=self._inputs.row_labels(new))

    def predict_median(self, new: Any, uncured: bool = False, conditional_after: ArrayLike | None = None) -> Any:
        """The first time at which a row's `predict_survival_function` is at most a half. It is infinite if never."""
        survival, after, rows = self._survival(new, uncured, conditional_after)
        median = first_times(lambda times: survival(times) <= 0.5, np.broadcast_to(after, rows))
        # Under a zero tail the curve falls just after the last event time. Report that time itself.
        last = max(self._fitted.latency.zero_after, self._fitted.data.last_event_time)
        return self._inputs.by_row(np.where(np.isinf(median), median, np.minimum(median, last)) - after, new, "median")

    def predict_restricted_mean(self, new: Any, horizon: Any) -> Any:
        """The area under a row's survival curve: its expected time without the event, up to `horizon`."""
        model, curves = self._fitted, self._fitted.latency.curves()
        p, area = model.uncured_probability(self._inputs.incidence(new)), curves.area(self._horizon(horizon))
        return self._inputs.by_row(population_sums(p, curves, self._inputs.latency(new), area), new, "restricted_mean")

    def _survival(
        self, new: Any, uncured: bool, so_far: ArrayLike | None
    ) -> tuple[Callable[[Floats], Floats], Floats, int]:
        """The survival function of the rows `new`, the times that it is conditional on, and the number of rows.

        The function takes times since the start of follow-up. With `so_far`, it is conditional on surviving to then.
        """
        model, Z = self._fitted, self._inputs.latency(new)
        p = None if uncured else model.uncured_probability(self._inputs.incidence(new))

        def survival(times: Floats) -> Floats:
            of_uncured = model.uncured_survival(Z, times)
            return of_uncured if p is None else mixture.survival(p, of_uncured)

        if so_far is None:
            return survival, np.zeros(1), len(Z)
        after = times_by_row(so_far, "conditional_after", self._inputs, new, len(Z))
        if not np.isfinite(after).all():
            raise InputError("conditional_after must be finite.")
        if gone := np.count_nonzero((alive := survival(after)) == 0):
            raise InputError(
                f"The model gives {gone} row(s) no chance of surviving to conditional_after"
                f"{' uncured' if uncured else ''}, so their survival after it is undefined."
            )
        return lambda times: survival(times) / alive, after, len(Z)

    def _horizon(self, horizon: Any) -> float:
        times = as_times(horizon, "horizon", self._inputs.in_days)
        if len(times) != 1 or not 0 < times[0] < np.inf or isinstance(horizon, bool):
            raise InputError(f"horizon must be one positive, finite time, not {horizon!r}.")
        for doubt in horizon_doubts(self._fitted, times.item()):
            doubt.warn(stacklevel=3)
        return times.item()

    def prediction_error(self, test: Any) -> float:
        """The paper's prediction error on held-out rows: a DataFrame, or (time, event, X, Z).

        It scores the model against its own E-step, and so rewards confidence. Read it beside `epecp`.
        """
        model = self._fitted
        time, event, X, Z = self._inputs.sample(test)
        return scores.prediction_error(event, model.uncured_probability(X), model.recorded_survival(Z, time))

    def epecp(self, test: Any) -> float:
        """The Brier score of the cure probability on held-out rows, weighted for censoring."""
        model = self._fitted
        time, event, X, _ = self._inputs.sample(test)
        return scores.epecp(time, event, model.uncured_probability(X), model.data.cured_from)
