"""What is done to each fit, beyond recording its estimates."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Scoring:
    measures: dict[str, Any]  # the config of each, by name
    intervals: str | None = None  # "model", or a kind of bootstrap
    resamples: int = 0  # of a bootstrap
    test_size: int = 2000  # rows of the fresh sample that measures see
