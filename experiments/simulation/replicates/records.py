"""The columns of a record, which no measure or swept option may take."""

import re
from collections.abc import Collection
from typing import Any

from ..methods.estimates import Estimates

Record = dict[str, Any]
DISTANCES = ("gamma_error", "beta_error")
SHARES = ("cured_share", "censored_share", "plateau_share")
PAPER_METRICS = ("mse", *DISTANCES)
_OWN = re.compile(
    r"scenario|n|lambda_c|method|seed|replicates?|status|message|warnings|measure_failures|seconds|failed|not_converged"
    r"|construction|curve|n_iter|bandwidth|log_likelihood|constant_link|(cured|censored|plateau)_share"
    r"|(intercept|gamma_\d+|beta_\d+)(_se|_lower|_upper)?|.+:(estimate|se|lower|upper|p)"
)


def is_measure(column: str) -> bool:
    return not _OWN.fullmatch(column)


def estimand_columns(estimates: Estimates, fields: Collection[str]) -> Record:
    """As in cure_fraction:estimate. No measure's name has a colon, so one may be called cure_fraction too."""
    return {f"{name}:{key}": each[key] for name, each in estimates.items() for key in fields if key in each}


def failed(replicate: int, message: str) -> Record:
    return {"replicate": replicate, "status": "failed", "message": message[:500]}
