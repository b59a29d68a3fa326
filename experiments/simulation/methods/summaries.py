"""Reading the intervals of a method's coefficients from its `summary`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from msic.arrays import Floats

from ..scenarios.terms import canonical
from ..scenarios.truth import INTERCEPT
from .estimates import Z
from .fitted import FittedCoefficients

NO_ROW = -1


def summary_intervals(summary: Any, own: FittedCoefficients, terms: Mapping[str, Sequence[str]]) -> Floats:
    """Rows of se, lower and upper, with a column per coefficient. An se without the others gives Wald's interval."""
    if {"part", "term"} & set(getattr(getattr(summary, "index", None), "names", ())):
        summary = summary.reset_index()
    names = getattr(summary, "columns", summary if isinstance(summary, dict) else ())
    estimate = np.array(list(own.by_column().values()))
    found = {name: np.asarray(summary[name], dtype=float) for name in ("se", "lower", "upper") if name in names}
    if found and "part" in names and "term" in names:
        rows = _rows_by_name(
            {name: list(summary[name]) for name in ("part", "term", "estimate") if name in names}, own, terms
        )
        found = {name: np.append(values, np.nan)[rows] for name, values in found.items()}
    if any(values.shape != estimate.shape for values in found.values()):
        raise ValueError(
            f"summary must have the columns part and term, or else {len(estimate)} rows: intercept_ if there is one, "
            "gamma_, then beta_."
        )
    se = found.get("se", np.full(len(estimate), np.nan))
    table = np.array([se, found.get("lower", estimate - Z * se), found.get("upper", estimate + Z * se)])
    if (se < 0).any() or (table[1] > table[2]).any():
        raise ValueError("summary has a negative se, or a lower end above its upper end.")
    return table


def _rows_by_name(summary: dict[str, list], own: FittedCoefficients, terms: Mapping[str, Sequence[str]]) -> list[int]:
    labels = [(str(part).lower(), _plain(term)) for part, term in zip(summary["part"], summary["term"], strict=True)]
    if len(set(labels)) < len(labels) or not {part for part, _ in labels} & terms.keys():
        raise ValueError("summary must name each coefficient once, and its part must be incidence or latency.")
    row_of = {label: row for row, label in enumerate(labels)}
    intercept = row_of.pop(("incidence", _plain(INTERCEPT)), NO_ROW)
    rows = [] if own.intercept is None else [intercept]
    for part, letter, values in (("incidence", "x", own.gamma), ("latency", "z", own.beta)):
        if values is not None:
            of_part = {term: row for (its_part, term), row in row_of.items() if its_part == part}
            readings = _readings(of_part, [f"{letter}{k + 1}" for k in range(len(values))], terms[part])
            if not readings:
                raise ValueError(f"summary's terms of the {part} must be {letter}1, {letter}2, ... or {terms[part]}.")
            shown = np.array([*summary.get("estimate", [np.nan] * len(labels)), np.nan], dtype=float)
            rows += next((each for each in readings if np.allclose(shown[each], values)), readings[0])
    return rows


def _readings(row_of: dict[str, int], numbered: Sequence[str], named: Sequence[str]) -> list[list[int]]:
    """The ways to give each coefficient a row, the likeliest first.

    A method gets arrays, so its terms may be numbered by column, or be the scenario's, or be its own in order.
    """
    by_name = [[row_of.get(_plain(term), NO_ROW) for term in terms] for terms in (numbered, named)]
    whole = [rows for rows in by_name if NO_ROW not in rows]
    in_order = [list(row_of.values())] if len(row_of) == len(named) else []
    return whole + in_order or [rows for rows in by_name if set(row_of.values()) <= set(rows)]


def _plain(term: Any) -> str:
    text = canonical(str(term))
    return "intercept" if text.strip("()").lower() == "intercept" else text
