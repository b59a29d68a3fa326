"""What the studies of a family of random designs share: ratios of MSEs, pooled and drawn by the kind of design."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..reporting.contrasts import geometric_mean
from ..reporting.drawing import WIDTH, legend_above, style
from ..reporting.results import title
from ..reporting.statistics import Estimate


def across_designs(ratios: Sequence[Estimate]) -> Estimate:
    """The geometric mean. Its standard error is between designs, so it speaks for designs that were not drawn."""
    return geometric_mean(ratios, between=True)


def draw_ratios(
    ratios: Mapping[str, Sequence[Estimate]], reference: str, kinds: Sequence[str], label: str, figure: Figure
) -> None:
    """`ratios` has each method's ratio to the method `reference` in each design, and `kinds` has each design's kind."""
    names, places = list(dict.fromkeys(kinds)), np.empty(len(kinds))
    for k, name in enumerate(names):
        group = np.flatnonzero(np.array(kinds) == name)
        places[group] = k + 0.7 * ((np.arange(len(group)) + 0.5) / len(group) - 0.5)
    figure.set_size_inches(WIDTH, 3.2)
    ax = figure.subplots()
    ax.axhline(1, color=style(reference)["color"], lw=0.8, label=title(reference))
    for method, estimates in ratios.items():
        value, se = np.array(estimates).T
        ax.errorbar(places, value, 2 * se, ls="", lw=0.7, ms=3, label=title(method), **style(method))
    ax.set_yscale("log", base=2)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_xticks(range(len(names)), names)
    ax.set(xlabel=label, ylabel=f"Test MSE relative to {title(reference)}")
    legend_above(figure, [ax])
