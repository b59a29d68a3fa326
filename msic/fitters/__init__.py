"""The public classes: their options, and calls to the layers below."""

from .estimators import AdaptiveIndexCureFitter, LogisticCureFitter, MonotoneIndexCureFitter, SingleIndexCureFitter

__all__ = ["AdaptiveIndexCureFitter", "LogisticCureFitter", "MonotoneIndexCureFitter", "SingleIndexCureFitter"]
