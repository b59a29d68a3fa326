"""Pictures of a fitted model."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from ..arrays import Floats
from ..diagnostics.self_check import SelfCheck
from ..errors import InputError
from ..estimation.kaplan_meier import KaplanMeier
from ..inference.intervals import band_times
from .findings import Findings
from .summary import coefficient_table

MOST_ROWS = 2000  # the most rows that a rug shows


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def draw_rug(ax: Axes, index: Floats, colour: str) -> None:
    shown = np.sort(index)[:: 1 + len(index) // MOST_ROWS]
    at_the_foot = ax.get_xaxis_transform()
    ax.plot(shown, np.full(len(shown), 0.02), "|", color=colour, alpha=0.4, transform=at_the_foot)


def draw_kaplan_meier(ax: Axes, time: Floats, event: Floats) -> None:
    curve = KaplanMeier.of(time, event)
    (times, survival), (lower, upper) = curve.steps(), curve.band()
    ax.fill_between(times, lower, upper, step="post", color="0.88", lw=0)
    ax.step(times, survival, where="post", color="0.2", label="Kaplan-Meier, 95% band")
    ax.set(ylabel="Survival", ylim=(0, 1.02))


def _band(ax: Axes, fit: Findings, at: Floats, bounds: Floats, step: Literal["post"] | None = None) -> None:
    assert fit.curve_intervals
    label = f"Model, {100 * fit.curve_intervals.level:g}% pointwise band"
    ax.fill_between(at, bounds[0], bounds[1], step=step, color=fit.colour, alpha=0.2, lw=0, label=label)


def plot_link(fit: Findings, ax: Axes | None) -> Axes:
    X, single_index = fit.model.data.x.original, fit.model.incidence.index()
    if not single_index or not X.size:
        raise InputError(f"{'This incidence' if X.size else 'A constant cure fraction'} has no link to draw.")
    gamma, link = single_index.gamma, single_index.link
    index = X @ gamma
    grid = np.linspace(index.min(), index.max(), 400)
    ax = axes_or_new(ax)
    if fit.curve_intervals and index.var():
        # The band is that of the typical covariates at each index. A band for the link alone would depend on
        # where the covariates have their zeros.
        typical = X.mean(axis=0) + np.outer(grid - index.mean(), (index - index.mean()) @ X / len(X) / index.var())
        _band(ax, fit, grid, 1 - fit.curve_intervals.cure_probability(typical))
    ax.plot(grid, link(grid), color=fit.colour)
    draw_rug(ax, index, "0.2")
    ax.set(xlabel="Index γ′x", ylabel="Probability of being uncured", ylim=(-0.05, 1.02))
    return ax


def plot_coefficients(fit: Findings, ax: Axes | None) -> Axes:
    table = coefficient_table(fit)
    rows = -np.arange(len(table))
    ax = axes_or_new(ax)
    ax.axvline(0, color="0.6", lw=0.8)
    ax.hlines(rows, table["lower"], table["upper"], color=fit.colour)
    ax.plot(table["estimate"], rows, "o", color=fit.colour)
    ax.set_yticks(rows, table["part"] + ": " + table["term"], parse_math=False)
    interval = f", with {100 * fit.intervals.level:g}% interval" if fit.intervals else ""
    ax.set(xlabel="Estimate" + interval, ylim=(rows[-1] - 0.5, 0.5))
    return ax


def plot_survival(fit: Findings, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax)
    draw_kaplan_meier(ax, fit.model.data.time + fit.model.latency.time_shift, fit.model.data.event)
    if np.isfinite(fit.model.latency.zero_after):
        _draw_steps(fit, ax)
    else:
        _draw_extrapolated(fit, ax)
    ax.axhline(fit.cure_fraction, color=fit.colour, ls=":", label="Cure fraction")
    ax.set_xlabel(fit.time_name, parse_math=False)
    ax.legend(frameon=False)
    return ax


def _draw_steps(fit: Findings, ax: Axes) -> None:
    data = fit.model.data
    events = data.event_times
    after_last = np.nextafter(events[-1], np.inf)
    times = np.unique([0, *events[:: 1 + len(events) // 400], events[-1], after_last, data.time[-1]])
    if fit.curve_intervals:
        at, bounds = np.minimum(band_times(data), after_last), fit.curve_intervals.survival()
        _band(ax, fit, np.append(at, max(at[-1], data.time[-1])), np.column_stack((bounds, bounds[:, -1])), "post")
    ax.step(times, fit.model.mean_survival(times), where="post", color=fit.colour, label="Model, mean over rows")


def _draw_extrapolated(fit: Findings, ax: Axes) -> None:
    data = fit.model.data
    seen, beyond = np.linspace(0, data.time[-1], 150), np.linspace(data.time[-1], 1.5 * data.time[-1], 30)
    if fit.curve_intervals:
        _band(ax, fit, band_times(data)[:-1], fit.curve_intervals.survival()[:, :-1])
    ax.plot(seen, fit.model.mean_survival(seen), color=fit.colour, label="Model, mean over rows")
    ax.plot(beyond, fit.model.mean_survival(beyond), color=fit.colour, ls="--", label="Extrapolated beyond the data")
    ax.axvline(data.time[-1], color="0.6", lw=0.8)


def plot_risk_groups(fit: Findings, ax: Axes) -> None:
    """Draw the fitted survival and Kaplan-Meier's in each of the groups that `diagnostics/self_check.py` compares."""
    from matplotlib import colormaps

    model, data = fit.model, fit.model.data
    p = model.uncured_probability(data.x.original)
    check, times = SelfCheck.of(model, p), np.linspace(0, data.time[-1], 300)
    for k, colour in enumerate(colormaps["viridis"](np.linspace(0, 0.85, len(check.size)))):
        rows = check.group == k
        curve = KaplanMeier.of(data.time[rows] + model.latency.time_shift, data.event[rows])
        ax.step(*curve.steps(), where="post", color=colour, lw=0.8, alpha=0.7)
        fitted = model.mean_survival(times, rows)
        ax.plot(times, fitted, color=colour, lw=1.8, ls="--", label=f"{k + 1}: {rows.sum():,} rows")
    ax.axvline(check.time + model.latency.time_shift, color="0.6", lw=0.8)
    ax.set_xlabel(fit.time_name, parse_math=False)
    ax.set(ylabel="Survival", ylim=(0, 1.02))
    ax.legend(title="Group", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
