"""The public classes: their options, and calls to the layers below."""

from .adaptive import AdaptiveIndexCureFitter
from .estimators import LogisticCureFitter, MonotoneIndexCureFitter, SingleIndexCureFitter
from .learner import LearnerCureFitter

__all__ = [
    "AdaptiveIndexCureFitter",
    "LearnerCureFitter",
    "LogisticCureFitter",
    "MonotoneIndexCureFitter",
    "SingleIndexCureFitter",
]
