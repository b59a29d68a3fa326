"""The effect of a column, as a table and as a picture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..estimation import mixture
from ..estimation.kaplan_meier import KaplanMeier
from ..inference.effects import QUANTITIES, EffectBounds, standardised_means
from ..inputs.interventions import Exposure, Intervention
from . import palette
from .findings import Findings

if TYPE_CHECKING:  # a table should not wait for matplotlib
    from matplotlib.axes import Axes

COLOURS = (palette.BLUE, palette.VERMILION, palette.GREEN, palette.PURPLE, palette.ORANGE, palette.SKY)
DASHES = ("-", "--", "-.", ":")


def effect_table(fit: Findings, interventions: Sequence[Intervention], horizon: float | None) -> pd.DataFrame:
    model = fit.model
    means = standardised_means(model.uncured_probability, model.latency.curves(), interventions, horizon)
    unknown = np.full((2, *means.shape), np.nan)
    bounds = EffectBounds(unknown, unknown)
    if fit.intervals and fit.intervals.has_effects:
        bounds = fit.intervals.effects(interventions, horizon)
    names = ["estimate", "lower", "upper", "difference", "difference_lower", "difference_upper"]
    numbers = np.array([means, *bounds.means, means - means[0], *bounds.differences]).reshape(len(names), -1)
    labels = [(each.value, quantity) for each in interventions for quantity in QUANTITIES[: means.shape[1]]]
    return pd.DataFrame(labels, columns=["value", "quantity"]).assign(**dict(zip(names, numbers, strict=True)))


def plot_effect(fit: Findings, exposure: Exposure, interventions: Sequence[Intervention], ax: "Axes | None") -> "Axes":
    from .plots import axes_or_new

    model, data, groups, ax = fit.model, fit.model.data, exposure.groups, axes_or_new(ax)
    steps, events = np.isfinite(model.latency.zero_after), data.event_times
    at_events = np.unique([0, *events[:: 1 + len(events) // 200], events[-1], data.cured_from, data.time[-1]])
    times = at_events if steps else np.linspace(0, data.time[-1], 200)
    for k, each in enumerate(interventions):
        value, (X, Z) = each.value, each.matrices()
        colour, dashes = COLOURS[k % len(COLOURS)], DASHES[k // len(COLOURS) % len(DASHES)]
        if value in groups:
            rows = exposure.observed == groups[value]
            seen = KaplanMeier.of(data.time[rows] + model.latency.time_shift, data.event[rows])
            ax.step(*seen.steps(), where="post", color=colour, lw=2.5, alpha=0.3)
        p = model.uncured_probability(X)
        survival = [mixture.survival(p, model.uncured_survival(Z, time)).mean() for time in times[:, None]]
        label = f"{exposure.name} = {value:.5g}" if isinstance(value, float) else f"{exposure.name} = {value}"
        ax.plot(times, survival, dashes, color=colour, drawstyle="steps-post" if steps else "default", label=label)
    if any(each.value in groups for each in interventions):
        ax.plot([], [], color="0.2", lw=2.5, alpha=0.3, label="Kaplan-Meier, unadjusted")
    ax.set(ylabel="Survival, mean over all rows", ylim=(0, 1.02))
    ax.set_xlabel(fit.time_name, parse_math=False)
    # matplotlib leaves labels that start with _ out of a legend, but a column's name may start so. So drop only the
    # unlabelled lines, which it calls _child0 and so on, and put a space before each label.
    lines = [line for line in ax.lines if not str(line.get_label()).startswith("_child")]
    legend = ax.legend(lines, [" " + str(line.get_label()) for line in lines], frameon=False, ncols=1 + len(lines) // 9)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return ax
