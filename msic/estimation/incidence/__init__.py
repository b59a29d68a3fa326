"""The incidence: a model of p(x), the probability of being uncured. Subclass these two, to inherit their defaults."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from ...arrays import Floats
from ..links import Index


class FittedIncidence(Protocol):
    """A fitted incidence. A subclass must define `uncured_probability`; the other members are optional."""

    is_direction: bool = False  # the coefficients have unit norm, since a free link takes up their scale
    log_odds: Floats | None = None  # if logistic and of maximum likelihood: (intercept, gamma) on the working scale
    warnings: Sequence[str] = ()  # a user's own incidence may give reasons not to trust it

    def uncured_probability(self, X: Floats) -> Floats:
        """p(x) for rows X, of shape (m, d), in the user's units."""

    @property
    def guide(self) -> str:
        """How to read the summary."""
        return "a model with no coefficients. Read it from its predictions."

    def coefficients(self) -> tuple[Sequence[str], Floats]:
        """Their names, and their values in the user's units."""
        return [], np.empty(0)

    def ratios(self) -> Sequence[bool]:
        """Which coefficients are log odds ratios."""
        return [False] * len(self.coefficients()[0])

    def index(self) -> Index | None:
        """The slopes and the link in the user's units, if p depends on x through one index."""
        return None

    def compact(self) -> Callable[[Floats], Floats]:
        """`uncured_probability` without the training rows, for a bootstrap to keep."""
        return self.uncured_probability


class Incidence(Protocol):
    """An incidence during a fit. It needs `p`, `update` and `fitted`. Arrays follow the rows of the sorted data."""

    p: Floats

    def update(self, w: Floats, survival: Floats) -> None:
        """The M-step, which sets `p`. `w` is each row's chance of being uncured, and `survival` its S_u."""

    def fitted(self, w: Floats) -> FittedIncidence:
        """The result, after the last M-step had the weights `w`."""

    def update_link(self, survival: Floats) -> None:
        """Refit the link to a new S_u. Only an incidence that uses S_u directly, and not just through w, needs this."""
        return

    def watched(self) -> tuple[Floats, ...]:
        """The arrays that the stopping rule watches: EM stops when their squared changes are small."""
        return (self.p / np.sqrt(len(self.p)),)

    def separated(self) -> list[str]:
        """The covariates whose effects the data do not bound."""
        return []

    def held_out(self) -> tuple[Floats, Floats] | None:
        """For an incidence that can overfit: each row's log odds from a fit without that row, and the last `w`."""
        return None
