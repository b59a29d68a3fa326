"""The paper's Figures 1, 4 and 5, and our means against the published ones."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..reporting.drawing import Picture, legend_above, panels, style
from ..reporting.layouts.plot import picture
from ..reporting.numbers import Numbers
from ..reporting.published import LIMIT
from ..reporting.results import Result, title
from ..simulation.scenarios import links
from .comparison import MEANS
from .tables import layout
from .verdict import NAMES

_TRUE_LINKS = {"A": links.logistic, "B": links.flat, "C": links.steep, "D": links.non_monotone}


def _draw_links(scenarios: str, figure: Figure) -> None:
    ax, u = figure.subplots(), np.linspace(-4, 4, 401)
    for name, dashes in zip(scenarios, ("-", "--", ":"), strict=False):
        ax.plot(u, _TRUE_LINKS[name](u), color="black", ls=dashes, label=f"Experiment {name}")
    ax.set(xlabel="Index u", ylabel="Probability of being uncured", ylim=(-0.02, 1.02))
    ax.legend(loc="upper left")


FIGURE_1 = Picture("figure1", "Figure 1. The monotone links, with c = 0.", partial(_draw_links, "ABC"))
FIGURE_4 = Picture("figure4", "Figure 4. The non-monotone link, with c = 0.", partial(_draw_links, "D"))


def figures(results: Sequence[Result], comparison: pd.DataFrame) -> list[Picture | None]:
    scenarios = {result.entry.scenario for result in results if "scenario" not in result.entry.departures}
    return [
        FIGURE_1 if scenarios >= set("ABC") else None,
        FIGURE_4 if "D" in scenarios else None,
        agreement(comparison),
    ]


def figure_5(results: Sequence[Result]) -> Picture | None:
    """From the results of study=bandwidth."""
    if not any("bandwidth_scale" in result.entry.labels for result in results):
        return None
    return picture(Numbers(results), layout("figure5"), "figure5")


def agreement(comparison: pd.DataFrame) -> Picture | None:
    means = comparison[comparison["quantity"].isin(MEANS) & comparison["ours"].notna()]
    if means.empty:
        return None
    caption = (
        f"Our means against the published ones. A bar is {LIMIT:g} standard errors of the difference, so a "
        "number agrees if its bar meets the diagonal. Hollow points do not."
    )
    return Picture("agreement", caption, partial(_draw_agreement, means))


def _draw_agreement(means: pd.DataFrame, figure: Figure) -> None:
    axes = panels(figure, len(MEANS), 3, 2.1)
    for ax, name in zip(axes, MEANS, strict=True):
        rows = means[means["quantity"] == name]
        for method, points in rows.groupby("method", sort=False):
            look, x, y, reach = style(method), points["published"], points["ours"], LIMIT * points["se"]
            differs = points["z"].abs() > LIMIT
            ax.vlines(x, y - reach, y + reach, color=look["color"], lw=0.6, alpha=0.6)
            ax.plot(x[~differs], y[~differs], ls="", ms=3, label=title(method), **look)
            ax.plot(x[differs], y[differs], ls="", mfc="white", **look)
        top = 1.05 * np.nanmax([1e-3, *rows["published"], *(rows["ours"] + LIMIT * rows["se"].fillna(0))])
        ax.plot([0, top], [0, top], color="0.4", lw=0.6, zorder=0)
        ax.set(xlim=(0, top), ylim=(0, top), xlabel="Published")
        ax.set_title(NAMES[name], y=1.0)
        ax.locator_params(nbins=4)
    axes[0].set_ylabel("Ours")
    legend_above(figure, axes)
