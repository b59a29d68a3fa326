"""The columns of a record, which no measure or swept option may take."""

import re
from collections.abc import Collection, Mapping
from typing import Any

Record = dict[str, Any]
DISTANCES = ("gamma_error", "beta_error")
SHARES = ("cured_share", "censored_share", "plateau_share")
PAPER_METRICS = ("mse", *DISTANCES)
_OWN = re.compile(
    r"scenario|n|lambda_c|method|seed|replicates?|status|message|warnings|warning_codes|measure_failures|seconds"
    r"|failed|not_converged|construction|curve|sample_digest|cutoff_missed|n_iter|bandwidth|log_likelihood|constant_link|(cured|censored|plateau)_share"
    r"|(intercept|gamma_\d+|beta_\d+)(_se|_lower|_upper)?|.+:(estimate|se|lower|upper|p)"
)


def is_measure(column: str) -> bool:
    return not _OWN.fullmatch(column)


def estimand_columns(estimates: Mapping[str, Mapping[str, float]], fields: Collection[str]) -> Record:
    """Columns such as cure_fraction:estimate. The colon keeps them apart from a measure that has the same name."""
    return {f"{name}:{key}": each[key] for name, each in estimates.items() for key in fields if key in each}


def failed(replicate: int, message: str) -> Record:
    return {"replicate": replicate, "status": "failed", "message": message[:500]}
