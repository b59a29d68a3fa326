"""The columns of a user's file that a model needs."""

from pathlib import Path
from typing import TypedDict

import pandas as pd

from msic.inputs.formulas import parse

from .reader import read_cells
from .values import typed


class Format(TypedDict, total=False):
    encoding: str | None
    sheet: str | None
    decimal: str | None


def read_dataset(path: Path, required: list[str], formulas: dict[str, str | None], form: Format) -> pd.DataFrame:
    """The `required` columns and those that the formulas use. Rows are numbered from 1."""
    hint = " ".join(formula or "" for formula in formulas.values())
    cells = read_cells(path, required, hint, form.get("encoding"), form.get("sheet"))
    used = [name for part, formula in formulas.items() for name in parse(formula, part, cells.table).columns]
    return typed(cells, [*required, *used], form.get("decimal"))
