"""The blocks of the section "Design"."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from ...running.entry import Entry
from .. import run_tables
from ..drawing import Picture, panels, styles, wrapped
from ..page import Block, DataFile
from ..results import Result, shown
from ..text import for_markdown
from .paragraph import paragraphs
from .phrases import as_latex

_DASHES = ("-", "--", ":", "-.")


def design(manifest: Mapping[str, Any], results: Sequence[Result]) -> list[Block]:
    entries: list[Entry] = [result.entry for result in results]
    texts = paragraphs(entries)
    return [
        *texts,
        run_tables.shares(results),
        run_tables.true_values(entries),
        _curves(manifest.get("survival_curves")),
        DataFile("tables/design.md", "\n\n".join(map(for_markdown, texts)) + "\n"),
        DataFile("tables/design.tex", as_latex(texts)),
    ]


def _curves(kept: Mapping[str, Any] | None) -> Picture | None:
    if not kept:
        return None
    caption = "The true survival of the population, without censoring."
    if len(kept["variants"]) < kept["of"]:
        caption += f" It shows {len(kept['variants'])} of the run's {kept['of']:,} scenarios and settings."
    return Picture("true_survival", caption, partial(_draw, kept["variants"]))


def _draw(variants: Sequence[Mapping[str, Any]], figure: Figure) -> None:
    """A panel for each scenario. Colours tell its settings apart and dashes its groups, or colours the groups alone."""
    names = list(dict.fromkeys(each["scenario"] for each in variants))
    legend_rows = 0
    for ax, name in zip(panels(figure, len(names), 3, 2.0, sharey=True), names, strict=True):
        own = [each for each in variants if each["scenario"] == name]
        for k, variant in enumerate(own):
            setting = [f"{key} = {shown(value)}" for key, value in variant["swept"].items() if len(own) > 1]
            looks = styles([str(j) for j in range(max(len(own), len(variant["survival"])))], are_methods=False)
            for j, (group, survival) in enumerate(variant["survival"].items()):
                label = wrapped(", ".join(filter(None, [*setting, group])), 36)
                colour = looks[k if len(own) > 1 else j]["color"]
                ax.plot(variant["times"], survival, _DASHES[j % len(_DASHES)], color=colour, label=label)
        if labelled := [line for line in ax.lines if not str(line.get_label()).startswith("_child")]:
            columns = 2 if len(names) == 1 else 1
            ax.legend(handles=labelled, fontsize=7, loc="upper center", bbox_to_anchor=(0.5, -0.25), ncols=columns)
            legend_rows = max(legend_rows, math.ceil(len(labelled) / columns))
        ax.set(title=wrapped(name, 36), xlabel="Time", ylabel="Survival", xlim=(0, None), ylim=(0, 1.02))
    figure.set_figheight(figure.get_figheight() + 0.16 * legend_rows)  # inches, for the legends below the panels
