"""The columns of a record, which no measure or swept option may take."""

import re
from typing import Any

Record = dict[str, Any]
DISTANCES = ("gamma_error", "beta_error")
PAPER_METRICS = ("mse", *DISTANCES)
_OWN = re.compile(
    r"scenario|n|lambda_c|method|seed|replicates?|status|message|warnings|measure_failures|seconds|failed|not_converged"
    r"|construction|curve|n_iter|bandwidth|log_likelihood|constant_link|(cured|censored|plateau)_share"
    r"|(intercept|gamma_\d+|beta_\d+)(_se|_lower|_upper)?"
)


def is_measure(column: str) -> bool:
    return not _OWN.fullmatch(column)


def failed(replicate: int, message: str) -> Record:
    return {"replicate": replicate, "status": "failed", "message": message[:500]}
