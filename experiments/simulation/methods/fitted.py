"""What is read from an estimator after a fit."""

import math
from typing import Any, NamedTuple

import numpy as np

from msic.arrays import Floats


class PredictionError(Exception):
    """A measure cannot go on through the method's fault, so it is the fit that has failed."""


def predicts(fitted: Any) -> bool:
    return hasattr(fitted, "predict_cure_probability")


def predicted_cure(fitted: Any, X: Floats) -> Floats:
    try:
        cure = np.asarray(fitted.predict_cure_probability(X), dtype=float).ravel()
        if len(cure) != len(X) or not ((cure >= 0) & (cure <= 1)).all():
            raise ValueError("predict_cure_probability must return one value in [0, 1] for each row.")
    except Exception as error:
        raise PredictionError from error
    return cure


class FittedCoefficients(NamedTuple):
    """What a method estimates, of those that it may."""

    intercept: float | None  # it has one exactly when its link is logistic
    gamma: Floats | None
    beta: Floats | None

    @classmethod
    def of(cls, fitted: Any, d: int, q: int) -> "FittedCoefficients":
        intercept = getattr(fitted, "intercept_", None)
        number = float(intercept) if isinstance(intercept, int | float | np.number) else None
        return cls(number, _vector(fitted, "gamma_", d), _vector(fitted, "beta_", q))

    def by_column(self) -> dict[str, float]:
        """Under their names in a record, in the order of a summary."""
        found = {} if self.intercept is None else {"intercept": self.intercept}
        for name, values in (("gamma", self.gamma), ("beta", self.beta)):
            found |= {f"{name}_{k}": value for k, value in enumerate([] if values is None else values.tolist(), 1)}
        return found


def _vector(fitted: Any, name: str, size: int) -> Floats | None:
    if (value := getattr(fitted, name, None)) is None:
        return None
    values = np.asarray(value, dtype=float).ravel()
    if len(values) != size or not all(map(math.isfinite, values.tolist())):
        raise ValueError(f"{name} must have {size} finite values, not {values}.")
    return values
