"""A user's classifier, as a regression of probabilities. It follows scikit-learn's conventions without importing it."""

import copy
import inspect
import sys
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError

WHY_WEIGHTS = "A censored row is uncured only with some probability, which the classifier must take as a weight."
NOT_ROUTED = (
    "Each model inside it must take sample_weight, and a pipeline inside a search or an ensemble does not. Put the "
    "pipeline outside, as in make_pipeline(StandardScaler(), GridSearchCV(LogisticRegression(), ...))."
)
ROUTED = (
    "scikit-learn's metadata routing is on, so call set_fit_request(sample_weight=True) on each model inside it, with "
    "False on a step that needs no weights, and set_score_request(sample_weight=True) on what scores a search. Or "
    "turn routing off."
)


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
    """Fits copies of the user's `template`, which is never changed. Each `random_state` that is None becomes `seed`.

    If `routed`, the copies are fitted with scikit-learn's metadata routing, by which each part asks for the weights.
    """

    def __init__(self, template: Any, seed: int, routed: bool = False) -> None:
        if isinstance(template, type):
            raise InputError(f"The classifier must be an object, not a class: write {template.__name__}().")
        last, prefix = template, ""
        while isinstance(steps := getattr(last, "steps", None), list) and steps:  # a pipeline
            last, prefix = steps[-1][1], f"{prefix}{steps[-1][0]}__"
        self._template, self._seed, self._routed = template, seed, routed
        self._name, self._keyword = type(last).__name__, "sample_weight" if routed else f"{prefix}sample_weight"
        # A stacking classifier with the default final estimator has predict_proba only once it is fitted.
        default_stack = getattr(last, "final_estimator", False) is None
        for method in ("fit",) if default_stack else ("fit", "predict_proba"):
            if not callable(getattr(last, method, None)):
                raise InputError(f"The classifier must have fit and predict_proba, but {self._name} has no {method}.")
        arguments = inspect.signature(last.fit).parameters
        names_weights = "sample_weight" in arguments
        self._surely_weighted = names_weights and not (routed and prefix)  # a routed pipeline may pass its last step by
        if not names_weights and not any(each.kind is each.VAR_KEYWORD for each in arguments.values()):
            raise InputError(f"{self._name}.fit takes no sample_weight. {WHY_WEIGHTS}")

    def check_weights(self, X: Floats, event: Floats) -> None:
        """Raise InputError if the classifier ignores sample_weight.

        A `fit` that takes **kwargs may pass the weights on, as a grid search does, or drop them. So it is fitted with
        two sets of weights, and the predictions must differ.
        """
        if self._surely_weighted:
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
            with self._routing():
                estimator.fit(X[rows], y, **{self._keyword: weights})
        except Exception as error:
            if _refuses_weights(error):
                advice = ROUTED if self._routed else NOT_ROUTED
                raise InputError(
                    f"The weights cannot be passed through {self._name}. {WHY_WEIGHTS} {advice}"
                ) from error
            raise _failure("fit", error) from error
        return Trained(estimator)

    def _routing(self) -> AbstractContextManager[None]:
        """scikit-learn keeps its settings by thread, so a bootstrap's threads must each turn routing on."""
        if self._routed and (sklearn := sys.modules.get("sklearn")):
            return sklearn.config_context(enable_metadata_routing=True)
        return nullcontext()

    def _fresh(self) -> Any:
        """An unfitted, seeded copy of the template."""
        template = self._template  # prefer a clone: a plain copy with warm_start would continue an earlier fit
        fresh = template.__sklearn_clone__() if hasattr(template, "__sklearn_clone__") else copy.deepcopy(template)
        _fill_seeds(fresh, self._seed)
        return fresh


def routing_is_on() -> bool:
    sklearn = sys.modules.get("sklearn")  # if it was never imported, nobody can have turned routing on
    return sklearn is not None and bool(sklearn.get_config()["enable_metadata_routing"])


def _fill_seeds(part: Any, seed: int) -> None:
    """Set each `random_state` that is None: in an estimator, in its `cv`, and in the candidates of its search."""
    if isinstance(part, dict | list | tuple):
        for each in part.values() if isinstance(part, dict) else part:
            _fill_seeds(each, seed)
    elif hasattr(part, "split") and getattr(part, "random_state", False) is None:  # a splitter has no set_params
        part.random_state = seed
    elif hasattr(part, "get_params") and hasattr(part, "set_params") and not isinstance(part, type):
        for name, value in part.get_params().items():
            option = name.split("__")[-1]
            if option == "random_state" and value is None:
                part.set_params(**{name: seed})
            elif option in ("cv", "param_grid", "param_distributions"):
                _fill_seeds(value, seed)


def _refuses_weights(error: Exception) -> bool:
    """Whether the error says that a part was given sample_weight, and does not take it or has not asked for it."""
    text = str(error)
    phrases = ("not accept", "not support", "doesn't support", "unexpected", "not explicitly set")
    return any(phrase in text for phrase in phrases) and ("sample_weight" in text or "sample weight" in text)


def _failure(method: str, error: Exception) -> InputError:
    return InputError(f"The classifier's {method} raised {type(error).__name__}: {error}")
