"""A run's results, as Python sees them."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd

from .reporting import frames, run_tables
from .reporting.page import block_html
from .reporting.parameter_blocks import estimand_blocks, parameter_blocks
from .reporting.parameters import estimands, parameters
from .reporting.results import Result
from .reporting.run_report import shortfalls
from .reporting.statistics import summary
from .reporting.tabular import Table


class Outputs:
    """`summary`, `replicates`, `parameters` and `estimands` equal those CSV files in `path`. Text stays text."""

    def __init__(self, path: Path, results: Sequence[Result]) -> None:
        self.path, self._results = path, results

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per cell and method."""
        return frames.as_read(summary(self._results))

    @cached_property
    def replicates(self) -> pd.DataFrame:
        """A row per fit."""
        return frames.replicates(self._results)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """A row per cell, method and coefficient."""
        return frames.as_read(parameters(self._results))

    @cached_property
    def estimands(self) -> pd.DataFrame:
        """A row per cell, method and estimand."""
        return frames.as_read(estimands(self._results))

    def __repr__(self) -> str:
        fits = sum(len(result.records) for result in self._results)
        return f"<{fits:,} fits in {self.path}: see .summary, .replicates, .parameters and .estimands>"

    def _repr_html_(self) -> str:
        results = self._results
        tables = [
            block for block in (*estimand_blocks(results), *parameter_blocks(results)) if isinstance(block, Table)
        ]
        blocks = [*shortfalls(results), run_tables.means(results), run_tables.paired(results), *tables]
        return "\n".join(block_html(block, {}) for block in (*blocks, run_tables.warnings(results)) if block)
