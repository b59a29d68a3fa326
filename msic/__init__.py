"""Mixture cure models with a monotone single-index incidence, and two baselines.

The names in `__all__` are the public interface. They are imported on first use, so that the command line
starts without loading numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import old_names
from .errors import CureModelWarning, InputError

if TYPE_CHECKING:
    from .fitters import (
        AdaptiveIndexCureFitter,
        LearnerCureFitter,
        LogisticCureFitter,
        MonotoneIndexCureFitter,
        SingleIndexCureFitter,
    )

__all__ = [
    "AdaptiveIndexCureFitter",
    "CureModelWarning",
    "InputError",
    "LearnerCureFitter",
    "LogisticCureFitter",
    "MonotoneIndexCureFitter",
    "SingleIndexCureFitter",
]

old_names.register()


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(".fitters", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
