"""Reading the intervals of a method's coefficients from its `summary`."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from msic.arrays import Floats

from ..scenarios.truth import INTERCEPT
from .estimates import Z
from .fitted import VECTORS, FittedCoefficients, Naming
from .matching import labels_of, numbered, plain, positions
from .r_method import RMethod

NO_ROW = -1


def summary_intervals(fitted: Any, own: FittedCoefficients, terms: Mapping[str, Sequence[str]]) -> Floats:
    """Rows of se, lower and upper, with a column per coefficient. An se without the others gives Wald's interval."""
    summary: Any = getattr(fitted, "summary", None) if own.by_column() else None
    given = [part for part, values in (("incidence", own.gamma), ("latency", own.beta)) if values is not None]
    namings = {part: Naming.of(fitted, part, terms[part]) for part in given}
    if {"part", "term"} & set(getattr(getattr(summary, "index", None), "names", ())):
        summary = summary.reset_index()
    names = getattr(summary, "columns", summary if isinstance(summary, dict) else ())
    estimate = np.array(list(own.by_column().values()))
    found = {name: np.asarray(summary[name], dtype=float) for name in ("se", "lower", "upper") if name in names}
    if found and "part" in names and "term" in names:
        columns = {name: list(summary[name]) for name in ("part", "term", "estimate") if name in names}
        rows = _rows_by_name(columns, own, terms, namings)
        found = {name: np.append(values, np.nan)[rows] for name, values in found.items()}
    elif any(values.shape != estimate.shape for values in found.values()):
        raise ValueError(
            f"summary must have the columns part and term, or else {len(estimate)} rows: intercept_ if there is one, "
            "gamma_, then beta_."
        )
    else:
        for name, values in found.items():
            labels = fitted.labels["se"] if isinstance(fitted, RMethod) else labels_of(summary[name])
            found[name] = values[_rows_without_parts(labels, own.intercept is not None, terms, namings)]
    se = found.get("se", np.full(len(estimate), np.nan))
    table = np.array([se, found.get("lower", estimate - Z * se), found.get("upper", estimate + Z * se)])
    if (se < 0).any() or (table[1] > table[2]).any():
        raise ValueError("summary has a negative se, or a lower end above its upper end.")
    return table


def _rows_without_parts(
    labels: list[str], has_intercept: bool, terms: Mapping[str, Sequence[str]], namings: Mapping[str, Naming]
) -> list[int]:
    """Each coefficient's row: by the rows' labels if they tell, and else in the method's own order."""
    readings = {
        part: (naming.labels, numbered(VECTORS[part][1], len(terms[part])), terms[part])
        for part, naming in namings.items()
    }
    intercept = [INTERCEPT] if has_intercept else []
    for choice in itertools.product(*readings.values()):  # labels that are all distinct may come in any order
        names = [*intercept, *itertools.chain(*choice)]
        if set(map(plain, names)) == set(map(plain, labels)) and (whole := positions(labels, names)):
            return whole
    rows = [0] if has_intercept else []
    for part, naming in namings.items():
        start = len(rows)
        order = positions(labels[start : start + len(naming.order)], *readings[part]) or naming.order
        rows += [start + k for k in order]
    return rows


def _rows_by_name(
    summary: dict[str, list], own: FittedCoefficients, terms: Mapping[str, Sequence[str]], namings: Mapping[str, Naming]
) -> list[int]:
    labels = [(str(part).lower(), plain(term)) for part, term in zip(summary["part"], summary["term"], strict=True)]
    if len(set(labels)) < len(labels) or not {part for part, _ in labels} & terms.keys():
        raise ValueError("summary must name each coefficient once, and its part must be incidence or latency.")
    row_of = {label: row for row, label in enumerate(labels)}
    intercept = row_of.pop(("incidence", plain(INTERCEPT)), NO_ROW)
    rows = [] if own.intercept is None else [intercept]
    for part, letter, values in (("incidence", "x", own.gamma), ("latency", "z", own.beta)):
        if values is not None:
            of_part = {term: row for (its_part, term), row in row_of.items() if its_part == part}
            readings = _readings(of_part, namings[part], numbered(letter, len(values)), terms[part])
            if not readings:
                raise ValueError(f"summary's terms of the {part} must be {letter}1, {letter}2, ... or {terms[part]}.")
            shown = np.array([*summary.get("estimate", [np.nan] * len(labels)), np.nan], dtype=float)
            rows += next((each for each in readings if np.allclose(shown[each], values)), readings[0])
    return rows


def _readings(
    row_of: dict[str, int], naming: Naming, by_column: Sequence[str], named: Sequence[str]
) -> list[list[int]]:
    """The ways to give each coefficient a row, the likeliest first.

    A method gets arrays, so its terms may be the names on its coefficients, be numbered by column, be the scenario's,
    or be its own in the order of its coefficients.
    """
    spellings = [naming.labels, by_column, named] if naming.labels else [by_column, named]
    by_name = [[row_of.get(plain(term), NO_ROW) for term in terms] for terms in spellings]
    whole = [rows for rows in by_name if NO_ROW not in rows]
    in_order = [[list(row_of.values())[k] for k in naming.order]] if len(row_of) == len(named) else []
    return whole + in_order or [rows for rows in by_name if set(row_of.values()) <= set(rows)]
