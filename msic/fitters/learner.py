"""A user's classifier as the incidence."""

import copy
import pickle
from contextlib import suppress
from typing import Any, Self

from ..checks import whole
from ..display import palette
from ..errors import InputError
from ..estimation.data import SurvivalData
from ..estimation.em import preliminary_fit
from ..estimation.incidence import Incidence
from ..estimation.incidence.classifier import Classifier, routing_is_on
from ..estimation.incidence.learner import FittedLearner, LearnerIncidence
from ..estimation.incidence.logistic import LogisticIncidence
from ..estimation.latency import FittedLatency
from ..estimation.outliers import pulled_in
from ..inputs.validation import check_memory
from .base import CureFitter

NESTED = "classifier__"
LACKING = {"gamma_": "coefficients", "intercept_": "intercept", "link_": "link", "link_test": "link to test"}


class LearnerCureFitter(CureFitter):
    """A mixture cure model whose incidence is any classifier. It has no gamma and no link; read it with `effect`.

    Args:
        classifier: An object with `fit(X, y, sample_weight)` and `predict_proba(X)`, or a pipeline that ends in one.
            It gets the incidence's terms in their own units, and y = 1 for the uncured. Only copies are fitted.
        folds: The E-step uses predictions from classifiers that have not seen the row, in this many folds. 1 uses
            the classifier's own training rows, which is faster, and safe only for one with few parameters.
        seed: For each `random_state` that the classifier, or its `cv`, leaves as None.
        max_iter: The most EM iterations.
        tol: EM stops when the squared changes in p, the coefficients and the baseline survival sum to less.
        latency_model: "cox", "weibull", "lognormal" or "loglogistic".
        ties: "auto" fits coarse times, such as months, as intervals. "breslow" takes every time as exact.
        checks: False skips the diagnostics of the fit, and changes no estimate.
    """

    _title = "Learner"
    _colour = palette.ORANGE
    _routed = False  # whether it was fitted with scikit-learn's metadata routing, which its refits then need too

    def __init__(
        self,
        classifier: Any,
        *,
        folds: int = 5,
        seed: int = 1,
        max_iter: int = 200,
        tol: float = 1e-5,
        latency_model: str = "cox",
        ties: str = "auto",
        checks: bool = True,
    ) -> None:
        super().__init__(True, max_iter, tol, latency_model, ties, checks)
        self.classifier = classifier
        self.folds = whole(folds, "folds", 1, 100)
        self.seed = whole(seed, "seed", 0, 2**32 - 1)
        Classifier(classifier, self.seed)

    def _start(self, data: SurvivalData) -> tuple[LogisticIncidence, FittedLatency]:
        w, latency = self._latency().start(data)
        return preliminary_fit(data, LogisticIncidence(pulled_in(data), w), latency)

    def _incidence(self, data: SurvivalData, start: LogisticIncidence, latency: FittedLatency) -> Incidence:
        self._routed = self._routed or routing_is_on()
        return LearnerIncidence(data, Classifier(self.classifier, self.seed, self._routed), self.folds, start.p)

    @property
    def classifier_(self) -> Any:
        """The copy that was fitted to all rows."""
        if not hasattr(self, "_model"):
            raise AttributeError("classifier_ needs a fitted model.")
        assert isinstance(self._model.incidence, FittedLearner)
        return self._model.incidence.trained.estimator

    def __getattr__(self, name: str) -> Any:
        if name in LACKING:
            raise AttributeError(f"A classifier has no {LACKING[name]}. Use effect(), or look into classifier_.")
        return object.__getattribute__(self, name)  # repeat the failed look-up, to raise its own error

    def bootstrap(self, n_samples: int = 500, *args: Any, **kwargs: Any) -> Self:
        """As for any fitter. It keeps each refit's classifier, so it checks the memory first."""
        with suppress(pickle.PicklingError, AttributeError, TypeError):  # then its size is unknown
            size, count = len(pickle.dumps(self.classifier_)), whole(n_samples, "n_samples", 2)
            check_memory(count, size // 8, "The refitted classifiers", "Use fewer samples, or a smaller classifier.")
        return super().bootstrap(n_samples, *args, **kwargs)

    def get_params(self, deep: bool = False) -> dict[str, Any]:
        """The options by name. With `deep`, the classifier's too, as `classifier__max_depth`."""
        inner = self.classifier.get_params() if deep and hasattr(self.classifier, "get_params") else {}
        return super().get_params() | {NESTED + name: value for name, value in inner.items()}

    def set_params(self, **params: Any) -> Self:
        """Change options. `classifier__max_depth` and the like change a copy of the classifier."""
        if inner := {name.removeprefix(NESTED): params.pop(name) for name in list(params) if name.startswith(NESTED)}:
            params["classifier"] = copy.deepcopy(params.get("classifier", self.classifier))
            try:
                params["classifier"].set_params(**inner)
            except (AttributeError, ValueError) as error:
                raise InputError(f"The classifier's options cannot be set: {error}") from None
        return super().set_params(**params)
