"""The interface that all fitters share: a predictor, and what can be said and shown of its fit."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from .. import checks
from ..diagnostics.effect_groups import effect_doubts
from ..diagnostics.extrapolation import value_doubts
from ..diagnostics.intervals import NEEDS_BOOTSTRAP, NO_CURVES, NO_PREDICTIONS, SINGULAR, bootstrap_doubts
from ..display.findings import Findings
from ..errors import Doubt, InputError
from ..estimation.data import SurvivalData
from ..inference.bootstrap import Bootstrap, run_bootstrap
from ..inference.bootstrap_intervals import CONSTRUCTIONS, BootstrapIntervals
from ..inference.information import wald_intervals
from ..inference.intervals import Intervals
from ..inference.scores import SCORES
from ..inputs.interventions import Exposure, model_levels
from ..inputs.matrices import Inputs
from .old_pickles import upgraded
from .options import Options
from .predictor import Predictor

if TYPE_CHECKING:  # pandas and matplotlib load only when they are used
    import pandas as pd
    from matplotlib.axes import Axes


class CureFitter(Predictor, Options):
    """A mixture cure model: S(t | x, z) = 1 - p(x) + p(x) S_u(t | z), with a Cox or a parametric S_u.

    After `fit`, new rows are a DataFrame. After `fit_arrays` they are X, or (X, Z) where the latency matters.

    Attributes:
        gamma_: The incidence's coefficients. A higher index gamma'x means a lower chance of cure.
        beta_: The latency's log hazard ratios, or log time ratios if it is log-normal or log-logistic.
        link_: The function from gamma'x to p, the probability of being uncured.
        cure_fraction_: The mean fitted probability of cure.
        converged_, n_iter_, log_likelihood_: How EM ended.
        warnings_: The reasons not to trust this fit, each also issued as a `CureModelWarning`.
    """

    _title: ClassVar[str] = "Custom"  # the incidence's name
    _colour: ClassVar[str] = "black"
    _needs_covariates: ClassVar[bool] = True  # whether the incidence must have a covariate
    _bootstrap: Bootstrap | None

    def _estimate(self, data: SurvivalData, inputs: Inputs) -> None:
        if self._needs_covariates and not data.x.names:
            raise InputError(
                "An index model needs at least one covariate in the incidence. For a constant cure fraction, use "
                "LogisticCureFitter (--method lc on the command line)."
            )
        super()._estimate(data, inputs)
        self._bootstrap = None
        for cached in ("_information", "estimates_"):
            vars(self).pop(cached, None)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_information"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgraded(state))

    @cached_property
    def _information(self) -> tuple[Intervals | None, list[Doubt]]:
        intervals, singular = wald_intervals(self._fitted)
        return intervals, [SINGULAR] if singular else []

    def _intervals(self) -> tuple[Intervals | None, list[Doubt]]:
        """The bootstrap's intervals if there was a bootstrap, or else the Wald intervals; and the doubts about them."""
        model, bootstrap = self._fitted, self._bootstrap
        if bootstrap:
            return BootstrapIntervals(model, bootstrap) if bootstrap.usable else None, bootstrap_doubts(bootstrap)
        return self._information

    def _estimator_name(self) -> str:
        """For a class that fits several estimators, which one its options choose. Summaries and reports show it."""
        return ""

    def findings(self) -> Findings:
        """What the summaries, plots and reports are made from. It is not part of the public interface."""
        intervals, problems = self._intervals()
        return Findings(
            model=self._fitted,
            title=f"{self._title}/{self._fitted.latency.name} mixture cure model",
            estimator=self._estimator_name(),
            colour=self._colour,
            time_name=self._inputs.names.time,
            statuses=self._inputs.counts,
            cure_fraction=self.cure_fraction_,
            log_likelihood=self.log_likelihood_,
            converged=self.converged_,
            n_iter=self.n_iter_,
            doubts=[*self._doubts, *problems],
            bootstrap=self._bootstrap,
            intervals=intervals,
            levels=partial(model_levels, self._inputs, self._fitted.data),
        )

    def exposure(self, column: str) -> Exposure:
        """What a column's effect is made from. It is not part of the public interface."""
        data = self._fitted.data
        return self._inputs.exposure(column, data)

    def bootstrap(
        self, n_samples: int = 500, seed: int = 1, *, jobs: int = -1, level: float = 0.95, intervals: str | None = None
    ) -> Self:
        """Base every interval on refits to resampled rows. The result depends on `seed`, but not on `jobs`.

        Args:
            intervals: "corrected", an index model's default, allows for the sphere that gamma lies on.
                "percentile", the default of logistic/Cox, gives the plain percentiles.
        """
        default = "corrected" if self._fitted.incidence.is_direction else "percentile"
        intervals = checks.choice(default if intervals is None else intervals, "intervals", CONSTRUCTIONS)
        refits = run_bootstrap(self._refit, self._fitted, n_samples, seed, jobs, level, intervals)
        self._bootstrap = self._completed(refits)
        vars(self).pop("estimates_", None)
        _warn(bootstrap_doubts(self._bootstrap))
        return self

    def _completed(self, bootstrap: Bootstrap) -> Bootstrap:
        """The bootstrap, with anything else that this model's intervals need."""
        return bootstrap

    @cached_property  # so that a subclass may assign it
    def estimates_(self) -> dict[str, dict[str, float]]:
        """The `estimate` of `cure_fraction`, with `lower` and `upper` if there are intervals. A study scores these."""
        findings = self.findings()
        found = {"estimate": findings.cure_fraction}
        if findings.curve_intervals:
            found["lower"], found["upper"] = findings.curve_intervals.cure_fraction().tolist()
        return {"cure_fraction": found}

    @property
    def bootstrap_(self) -> Bootstrap | None:
        """None, or the bootstrap's `estimates` and its counts `failed` and `not_converged`."""
        return self._bootstrap

    @property
    def summary(self) -> pd.DataFrame:
        """A row per coefficient: part, term, estimate, se, lower, upper, p, ratio, ratio_lower and ratio_upper.

        What a model lacks is NaN: an index model has intervals only after a bootstrap, and no odds ratios.
        """
        from ..display.summary import coefficient_table

        intervals, problems = self._intervals()
        if not intervals:
            _warn(problems)
        return coefficient_table(self.findings())

    def predict_cure_interval(self, new: Any) -> pd.DataFrame:
        """A row per subject: cure_probability, lower and upper. Without intervals, it warns and the last are NaN."""
        import pandas as pd

        table = pd.DataFrame({"cure_probability": self.predict_cure_probability(new), "lower": np.nan, "upper": np.nan})
        intervals, problems = self._intervals()
        if intervals is None:
            _warn(problems or [NEEDS_BOOTSTRAP])
        elif not intervals.has_curves:
            _warn([NO_PREDICTIONS])
        else:
            table["lower"], table["upper"] = intervals.cure_probability(self._inputs.incidence(new))
        return table

    def effect(self, column: str, values: Any = None, horizon: Any = None) -> pd.DataFrame:
        """Set a column to each value in all the training rows, and average. It is causal only if nothing confounds.

        There is a row for each `value` and `quantity`, with its `estimate`, `lower` and `upper`, and then its
        `difference` from the first value, `difference_lower` and `difference_upper`.

        Args:
            column: A column of the data, not a term. After `fit_arrays` it is a label, or x1, x2, ..., z1, ...
            values: By default a factor's levels, a number's values if it has at most five, or else its quartiles.
            horizon: Adds the `survival` at this time and the `restricted_mean` up to it to the `cure_fraction`.
        """
        from ..display.effects import effect_table

        data, (intervals, problems) = self._fitted.data, self._intervals()
        exposure, until = self.exposure(column), None if horizon is None else self._horizon(horizon)
        interventions = exposure.interventions(values, data)
        if intervals is None:
            _warn(problems or [NEEDS_BOOTSTRAP])
        elif not intervals.has_effects:
            _warn([NO_CURVES])
        _warn(value_doubts(exposure, interventions))
        if self.checks:
            _warn(effect_doubts(self._fitted, exposure, until))
        return effect_table(self.findings(), interventions, until)

    def score(self, test: Any, scoring_method: str | None = "log_likelihood") -> float:
        """The "log_likelihood" per held-out row, or the "concordance_index", as in lifelines. Higher is better."""
        name = "log_likelihood" if scoring_method is None else scoring_method  # a search's score() passes y=None here
        measure = SCORES[checks.choice(name, "scoring_method", SCORES)]
        model, sample = self._fitted, self._inputs.sample(test)
        if not sample.event.any():
            raise InputError("The held-out rows have no events, so they cannot be scored.")
        return measure(model, sample)

    def print_summary(self) -> None:
        from ..display.summary import summary_text

        print(summary_text(self.findings()))

    def plot_link(self, ax: Axes | None = None) -> Axes:
        """Draw the link over the observed index, which is shown as a rug, with a band if there are intervals."""
        from ..display.plots import plot_link

        return plot_link(self.findings(), ax)

    def plot_coefficients(self, ax: Axes | None = None) -> Axes:
        """Draw the coefficients, with their intervals if there are any."""
        from ..display.plots import plot_coefficients

        return plot_coefficients(self.findings(), ax)

    def plot_effect(self, column: str, values: Any = None, ax: Axes | None = None) -> Axes:
        """Draw the mean survival with a column set to each value, beside each group's Kaplan-Meier curve if few."""
        from ..display.effects import plot_effect

        exposure = self.exposure(column)
        return plot_effect(self.findings(), exposure, exposure.interventions(values, self._fitted.data), ax)

    def plot_survival(self, ax: Axes | None = None) -> Axes:
        """Draw the fitted survival, averaged over the training rows, against their Kaplan-Meier curve."""
        from ..display.plots import plot_survival

        return plot_survival(self.findings(), ax)


def _warn(doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        doubt.warn(stacklevel=3)
