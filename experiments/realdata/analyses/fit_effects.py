"""What `msic fit` adds on request: effects, and each row's survival."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from msic.diagnostics.effect_groups import effect_doubts
from msic.diagnostics.extrapolation import NEVER_DIE
from msic.errors import CureModelWarning
from msic.fitters.base import CureFitter
from msic.inputs.interventions import Exposure
from msic.inputs.validation import check_memory

from ...reporting.drawing import Picture
from ...reporting.page import Block, Statement
from ...reporting.tabular import Table, headings, number

CAUSAL = (
    "Each estimate sets the column to one value in every row, and averages the model's predictions. The differences "
    "are causal only if nothing confounds: the column was randomised, or the model holds all that drives both it and "
    "the outcome."
)
ONE_PART = {"incidence": "when the uncured have their event", "latency": "the chance of cure"}


@dataclass(frozen=True)
class Questions:
    """The flags --effect, --horizon and --times."""

    columns: Sequence[str] = ()
    horizon: float | None = None
    times: Sequence[float] = ()

    @property
    def about_times(self) -> bool:
        return self.horizon is not None or bool(self.times)

    def check(self, model: CureFitter, rows: pd.DataFrame) -> list[str]:
        """Raise InputError for a question that cannot be answered, and return warnings about the others.

        It is called before the bootstrap, so that a mistake does not cost a long wait.
        """
        remedy = "Give fewer --times, or fewer rows with --predict."
        check_memory(len(rows) * len(self.times), 8, "survival.csv, as a table and as text,", remedy)
        with warnings.catch_warnings(record=True, action="always", category=CureModelWarning) as caught:
            self.by_row(model, rows[:1])
        doubts, fitted = [str(each.message) for each in caught or ()], model.findings().model
        for name in dict.fromkeys(model.exposure(column).name for column in self.columns):
            doubts += [doubt.message for doubt in effect_doubts(fitted, model.exposure(name), self.horizon)]
        if max(self.times, default=0) > (end := fitted.data.time[-1]):
            doubts.append(f"Follow-up ends at {end:g}, so survival.csv is extrapolated after that. {NEVER_DIE}")
        return doubts

    def by_row(self, model: CureFitter, rows: pd.DataFrame) -> dict[str, pd.Series]:
        """Further columns of predictions.csv."""
        found = {"median": model.predict_median(rows)} if self.about_times else {}
        if self.horizon is not None:
            found["restricted_mean"] = model.predict_restricted_mean(rows, self.horizon)
        return found

    def survival(self, model: CureFitter, rows: pd.DataFrame) -> pd.DataFrame:
        curves = model.predict_survival_function(rows, self.times)
        index = pd.MultiIndex.from_product([curves.columns, curves.index], names=["row", "time"])
        return pd.DataFrame({"survival": curves.to_numpy().T.ravel()}, index).reset_index()

    def effects(self, model: CureFitter) -> dict[str, pd.DataFrame]:
        """The table of each column's effect, under the name that the column has in the file."""
        names = dict.fromkeys(model.exposure(column).name for column in self.columns)
        return {name: model.effect(name, horizon=self.horizon) for name in names}


def effects_csv(effects: dict[str, pd.DataFrame]) -> pd.DataFrame:
    tables = {name: table.astype({"value": object}) for name, table in effects.items()}
    return pd.concat(tables, names=["column", None]).reset_index("column")


def effect_blocks(model: CureFitter, effects: dict[str, pd.DataFrame], horizon: float | None) -> list[Block]:
    blocks: list[Block] = []
    for k, (name, table) in enumerate(effects.items(), 1):
        exposure, stem = model.exposure(name), f"effect_{k}"  # numbered, since a column's name may not suit a file
        caption = f"Survival with {name} set to each value."
        if exposure.groups:
            caption += " The pale lines are each group's Kaplan-Meier curve, adjusted for nothing."
        blocks += [_table(stem, model, exposure, table, horizon), Picture(stem, caption, partial(_draw, model, name))]
    return [Statement("unsure", "Reading the effects.", CAUSAL), *blocks] if blocks else []


def _table(stem: str, model: CureFitter, exposure: Exposure, table: pd.DataFrame, horizon: float | None) -> Table:
    titles = {"cure_fraction": "Cure fraction"}
    if horizon is not None:
        titles |= {"survival": f"Survival at {horizon:g}", "restricted_mean": f"Restricted mean to {horizon:g}"}
    intervals, first = model.findings().intervals, table["value"].iloc[0]
    rows = [
        [title, _shown(row.value), *_cells(*row[2:5]), *(("", "") if row.value == first else _cells(*row[5:]))]
        for quantity, title in titles.items()
        for row in table[table["quantity"] == quantity].itertuples(index=False)
    ]
    caption = f"The effect of {exposure.name}, with differences from {_shown(first)}."
    if len(exposure.parts) == 1:
        part = exposure.parts[0]
        caption += f" It is only in the {part}, so the model does not let it change {ONE_PART[part]}."
    interval = f"{100 * intervals.level:g}% interval" if intervals else "Interval"
    if not intervals:
        caption += " Add --bootstrap for intervals."
    columns = headings("Quantity", exposure.name, "Estimate", interval, "Difference", f"Its {interval.lower()}")
    return Table(stem, caption, columns, rows, 2, printed=True).filled()


def _shown(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _cells(estimate: float, lower: float, upper: float) -> tuple[str, str]:
    return number(estimate), "" if pd.isna(lower) else f"{number(lower)} to {number(upper)}"


def _draw(model: CureFitter, column: str, figure: Figure) -> None:
    figure.set_size_inches(5.5, 3.2)
    model.plot_effect(column, ax=figure.subplots())
