"""The public classes: their options, and calls to the layers below."""

from .adaptive import AdaptiveIndexCureFitter
from .estimators import LogisticCureFitter, MonotoneIndexCureFitter, SingleIndexCureFitter

__all__ = ["AdaptiveIndexCureFitter", "LogisticCureFitter", "MonotoneIndexCureFitter", "SingleIndexCureFitter"]
