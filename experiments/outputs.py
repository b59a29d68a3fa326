"""A run's results, as Python sees them."""

import os
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from msic.errors import InputError

from . import study_index
from .reporting import frames, published, summaries
from .reporting.best import best_frame, standings
from .reporting.layouts.table import LaidOut, lay_out
from .reporting.numbers import Numbers
from .reporting.results import Result
from .reporting.results import load as load_results
from .running.files import write_atomically
from .running.folder import Folder
from .running.layouts import PLOT_KEYS, TABLE_KEYS, Layout
from .simulation.loading.objects import as_plain

if TYPE_CHECKING:  # a table is spared the import of matplotlib
    from matplotlib.figure import Figure


class Outputs:
    """Its frames equal the CSV files of their names in `path`, except that a label such as NA stays text."""

    def __init__(self, folder: Folder) -> None:
        self.path, self._manifest = folder.path, folder.manifest()
        self.results: Sequence[Result] = load_results(folder.entries(), folder.stores())

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Our numbers beside the printed ones. Like `results` and `numbers`, it is not part of the public interface."""
        if printed := self._manifest.get("published"):
            return published.comparison(self.results, printed)
        return study_index.function(study_index.DEFAULT_COMPARISON)(self.results)

    @cached_property
    def numbers(self) -> Numbers:
        focus, better = (self._manifest.get(key) for key in ("focus", "better"))
        return Numbers(self.results, focus, better, lambda: published.beside_ours(self.comparison))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per cell and method."""
        return frames.as_read(summaries.summary(self.results))

    @cached_property
    def replicates(self) -> pd.DataFrame:
        """A row per fit."""
        return frames.replicates(self.results)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """A row per cell, method and coefficient."""
        return frames.as_read(summaries.parameters(self.results))

    @cached_property
    def estimands(self) -> pd.DataFrame:
        """A row per cell, method and estimand."""
        return frames.as_read(summaries.estimands(self.results))

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """A row per cell, method, target and statistic."""
        return frames.as_read(self.numbers.frame)

    @cached_property
    def best(self) -> pd.DataFrame:
        """A row per cell and contender, with its gap from the best by the run's focus."""
        focus = self.numbers.focus
        return frames.as_read(best_frame(self.numbers, standings(self.numbers, focus) if focus else {}))

    @cached_property
    def solution(self) -> pd.DataFrame:
        """Of `solve`: a row per search, with its `estimate`, `lower`, `upper` and `status`."""
        from .searching.solution_report import solution_frame

        return frames.as_read(solution_frame(self._manifest))

    def table(self, values: Any = None, *, out: str | Path | None = None, **keys: Any) -> LaidOut:
        """Any table of the run's numbers, with the keys of `msic table`. It has .frame, .markdown() and .latex()."""
        table = lay_out(self.numbers, Layout.parse(as_plain({"values": values, **keys}), TABLE_KEYS))
        if out is not None:
            table.save(Path(out).expanduser())
        return table

    def plot(self, *, out: str | Path | None = None, **keys: Any) -> "Figure":
        """Any figure of the run's numbers, with the keys of `msic plot`."""
        from .reporting.drawing import SAVING, drawn, images_of
        from .reporting.layouts.plot import picture

        kind = Path(out or ".").suffix.lower().lstrip(".")
        if out is not None and kind not in SAVING:
            raise InputError(f"out must end in .{', .'.join(SAVING)}, which chooses the figure's format.")
        figure = drawn(picture(self.numbers, Layout.parse(as_plain(keys), PLOT_KEYS)))
        if out is not None:
            write_atomically(Path(out).expanduser(), images_of(figure, [kind])[kind])
        return figure

    def __repr__(self) -> str:
        fits = sum(len(result.records) for result in self.results)
        return f"<{fits:,} fits in {self.path}: see .best, .statistics, .replicates, .table() and .plot()>"

    def _repr_html_(self) -> str:
        """The opening of its report."""
        if self._manifest.get("solutions"):
            return self.solution.to_html()
        from .reporting.page import opening_html
        from .reporting.run_report import opening

        return opening_html(opening(self._manifest, self.numbers)[0])


def load(out: str | os.PathLike[str]) -> Outputs:
    """The results in a run's folder, from its records. It fits nothing, and needs none of the run's code."""
    folder = Folder(Path(out).expanduser(), earlier=True)
    if folder.unfinished:
        print(f"msic: the last command in {out} has not finished, so these are the results before it.", file=sys.stderr)
    if not folder.manifest()["arms"]:
        raise InputError(f"{out} holds no simulated replicates. For the paper, name a study's folder in it.")
    return Outputs(folder)
