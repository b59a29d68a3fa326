"""What is read from an estimator after a fit."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from msic.arrays import Floats

from .matching import labels_of, numbered, positions
from .r_method import RMethod

VECTORS = {"incidence": ("gamma", "x"), "latency": ("beta", "z")}  # each part's coefficients, and its columns' letter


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
    """What a method estimates, of those that it may. The vectors are in the order of its terms."""

    intercept: float | None  # it has one exactly when its link is logistic
    gamma: Floats | None
    beta: Floats | None

    @classmethod
    def of(cls, fitted: Any, terms: Mapping[str, Sequence[str]]) -> "FittedCoefficients":
        intercept = getattr(fitted, "intercept_", None)
        number = float(intercept) if isinstance(intercept, int | float | np.number) else None
        return cls(number, _vector(fitted, "incidence", terms), _vector(fitted, "latency", terms))

    def by_column(self) -> dict[str, float]:
        """Under their names in a record, in the order of a summary."""
        found = {} if self.intercept is None else {"intercept": self.intercept}
        for name, values in (("gamma", self.gamma), ("beta", self.beta)):
            found |= {f"{name}_{k}": value for k, value in enumerate([] if values is None else values.tolist(), 1)}
        return found


class Naming(NamedTuple):
    """How a method gave one part's coefficients. Each list has an entry per term."""

    order: list[int]  # the term's position in the method's vector
    labels: list[str]  # the method's name for the term. Empty if it names none

    @classmethod
    def of(cls, fitted: Any, part: str, terms: Sequence[str]) -> "Naming":
        (name, letter), as_given = VECTORS[part], list(range(len(terms)))
        in_r = isinstance(fitted, RMethod)
        labels = fitted.labels[name] if in_r else labels_of(getattr(fitted, f"{name}_", None))
        if not labels:
            return cls(as_given, [])
        columns = numbered(letter, len(terms))
        readings = (columns, terms) if in_r else (terms, columns)  # R's matrices come with numbered columns
        order = positions(labels, *readings) or as_given
        if order != as_given and labels == list(readings[1]):
            meaning = "numbers of columns" if in_r else "the scenario's terms"
            message = f"The names of {name} are ambiguous, and are read as {meaning}. Leave them out to go by position."
            warnings.warn(message, stacklevel=2)
        return cls(order, [labels[k] for k in order])


def _vector(fitted: Any, part: str, terms: Mapping[str, Sequence[str]]) -> Floats | None:
    name, size = f"{VECTORS[part][0]}_", len(terms[part])
    if (value := getattr(fitted, name, None)) is None:
        return None
    values = np.asarray(value, dtype=float).ravel()
    if len(values) != size or not all(map(math.isfinite, values.tolist())):
        raise ValueError(f"{name} must have {size} finite values, not {values}.")
    return values[Naming.of(fitted, part, terms[part]).order]
