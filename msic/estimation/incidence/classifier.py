"""A user's classifier, as a regression of probabilities. It follows scikit-learn's conventions without importing it."""

import copy
import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError

WHY_WEIGHTS = "A censored row is uncured only with some probability, which the classifier must take as a weight."


@dataclass(frozen=True)
class Trained:
    """A fitted classifier, as a function from rows X to the probability of being uncured.

    If the training rows had only one class, `estimator` is None and that class, `only`, is the prediction.
    """

    estimator: Any
    only: float = 0.0

    def __call__(self, X: Floats) -> Floats:
        if self.estimator is None or not len(X):
            return np.full(len(X), self.only)
        try:
            both = np.asarray(self.estimator.predict_proba(X.copy()), dtype=float)  # a scaler may work in place
        except Exception as error:
            raise _failure("predict_proba", error) from error
        if both.shape != (len(X), 2) or not (np.abs(both - 0.5) <= 0.5 + 1e-6).all():
            raise InputError("The classifier's predict_proba must give each row two probabilities: of 0, and of 1.")
        return both[:, 1]


class Classifier:
    """Fits copies of the user's `template`, which is never changed. Each `random_state` that is None becomes `seed`."""

    def __init__(self, template: Any, seed: int) -> None:
        if isinstance(template, type):
            raise InputError(f"The classifier must be an object, not a class: write {template.__name__}().")
        last, prefix = template, ""
        while isinstance(steps := getattr(last, "steps", None), list) and steps:  # a pipeline
            last, prefix = steps[-1][1], f"{prefix}{steps[-1][0]}__"
        self._template, self._seed = template, seed
        self._name, self._keyword = type(last).__name__, f"{prefix}sample_weight"
        for method in ("fit", "predict_proba"):
            if not callable(getattr(last, method, None)):
                raise InputError(f"The classifier must have fit and predict_proba, but {self._name} has no {method}.")
        arguments = inspect.signature(last.fit).parameters
        self._names_weights = "sample_weight" in arguments
        if not self._names_weights and not any(each.kind is each.VAR_KEYWORD for each in arguments.values()):
            raise InputError(f"{self._name}.fit takes no sample_weight. {WHY_WEIGHTS}")

    def check_weights(self, X: Floats, event: Floats) -> None:
        """Raise InputError if the classifier ignores sample_weight.

        A `fit` that takes **kwargs may pass the weights on, as a grid search does, or drop them. So it is fitted with
        two sets of weights, and the predictions must differ.
        """
        if self._names_weights:
            return
        low, high = (self.fit(X, least + 0.4 * event)(X) for least in (0.1, 0.5))
        if np.array_equal(low, high):
            raise InputError(f"{self._name}.fit ignores sample_weight. {WHY_WEIGHTS}")

    def fit(self, X: Floats, w: Floats) -> Trained:
        """Each row enters as uncured with weight w, and as cured with weight 1 - w."""
        # Shuffled, since a classifier's own cross-validation may split the rows in order, which is that of time.
        rows = np.random.default_rng(self._seed).permutation(len(w)).repeat(2)
        y = np.tile([0, 1], len(w))
        weights = np.where(y, w[rows], 1 - w[rows])
        rows, y, weights = (each[weights > 0] for each in (rows, y, weights))
        if y.min() == y.max():
            return Trained(None, float(y[0]))
        estimator = self._fresh()
        try:
            estimator.fit(X[rows], y, **{self._keyword: weights})
        except Exception as error:
            raise _failure("fit", error) from error
        return Trained(estimator)

    def _fresh(self) -> Any:
        """An unfitted, seeded copy of the template."""
        template = self._template  # prefer a clone: a plain copy with warm_start would continue an earlier fit
        fresh = template.__sklearn_clone__() if hasattr(template, "__sklearn_clone__") else copy.deepcopy(template)
        if hasattr(fresh, "get_params") and hasattr(fresh, "set_params"):
            unset = (name for name, value in fresh.get_params().items() if value is None)
            fresh.set_params(**{name: self._seed for name in unset if name.split("__")[-1] == "random_state"})
        return fresh


def _failure(method: str, error: Exception) -> InputError:
    return InputError(f"The classifier's {method} raised {type(error).__name__}: {error}")
