"""The models that users' files can be fitted with, by their names on the command line."""

from collections.abc import Callable
from functools import partial

import msic
from msic.fitters.base import CureFitter

FITTERS: dict[str, Callable[[], CureFitter]] = {
    "msic": msic.MonotoneIndexCureFitter,
    "msic_adaptive": msic.AdaptiveIndexCureFitter,
    "msic_score": partial(msic.MonotoneIndexCureFitter, smooth=False),
    "sic": msic.SingleIndexCureFitter,
    "lc": msic.LogisticCureFitter,
}
