"""The interface that all fitters share: a predictor, and what can be said and shown of its fit."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, ClassVar, Self

from ..display.findings import Findings
from ..errors import CureModelWarning
from ..estimation.data import SurvivalData
from ..inference.bootstrap import Bootstrap, run_bootstrap
from .predictor import Predictor

if TYPE_CHECKING:  # pandas and matplotlib load only when they are used
    import pandas as pd
    from matplotlib.axes import Axes


class CureFitter(Predictor):
    """A mixture cure model: S(t | x, z) = 1 - p(x) + p(x) S_u(t | z), with a Cox model for S_u.

    After `fit`, new rows are a DataFrame. After `fit_arrays` they are X, or (X, Z) where the latency matters.

    Attributes:
        gamma_: The incidence's coefficients. A higher index gamma'x means a lower chance of cure.
        beta_: The latency's log hazard ratios.
        link_: The function from gamma'x to p, the probability of being uncured.
        cure_fraction_: The mean fitted probability of cure.
        converged_, n_iter_, log_likelihood_: How EM ended.
        warnings_: The reasons not to trust this fit, each also issued as a `CureModelWarning`.
    """

    _title: ClassVar[str]
    _colour: ClassVar[str]
    _bootstrap: Bootstrap | None

    def _estimate(self, data: SurvivalData) -> None:
        super()._estimate(data)
        self._bootstrap = None

    def findings(self) -> Findings:
        """What the summaries, plots and reports are made from. It is not part of the public interface."""
        return Findings(
            model=self._fitted,
            title=self._title,
            colour=self._colour,
            time_name=self._inputs.names.time,
            cure_fraction=self.cure_fraction_,
            log_likelihood=self.log_likelihood_,
            converged=self.converged_,
            n_iter=self.n_iter_,
            warnings=[*self.warnings_, *(self._bootstrap.problems() if self._bootstrap else [])],
            bootstrap=self._bootstrap,
        )

    def bootstrap(self, n_samples: int = 500, seed: int = 1, *, jobs: int = -1, level: float = 0.95) -> Self:
        """Add percentile intervals to the summary. The result depends on `seed`, but not on `jobs`."""
        self._bootstrap = run_bootstrap(self._refit, self._fitted.data.n, n_samples, seed, jobs, level)
        for message in self._bootstrap.problems():
            warnings.warn(message, CureModelWarning, stacklevel=2)
        return self

    @property
    def bootstrap_(self) -> Bootstrap | None:
        """None, or the bootstrap's `estimates` and its counts `failed` and `not_converged`."""
        return self._bootstrap

    @property
    def summary(self) -> pd.DataFrame:
        """A row per coefficient: part, term and estimate, then se, lower and upper after a bootstrap."""
        from ..display.summary import coefficient_table

        return coefficient_table(self.findings())

    def print_summary(self) -> None:
        from ..display.summary import summary_text

        print(summary_text(self.findings()))

    def plot_link(self, ax: Axes | None = None) -> Axes:
        """Draw the link over the observed index, which is shown as a rug."""
        from ..display.plots import plot_link

        return plot_link(self.findings(), ax)

    def plot_coefficients(self, ax: Axes | None = None) -> Axes:
        """Draw the coefficients, with their intervals after a bootstrap."""
        from ..display.plots import plot_coefficients

        return plot_coefficients(self.findings(), ax)

    def plot_survival(self, ax: Axes | None = None) -> Axes:
        """Draw the fitted survival, averaged over the training rows, against their Kaplan-Meier curve."""
        from ..display.plots import plot_survival

        return plot_survival(self.findings(), ax)
