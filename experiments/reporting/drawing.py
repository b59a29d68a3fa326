"""A figure to be drawn, and the style that all figures share."""

import io
import math
import textwrap
import warnings
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..running.catalog import METHODS
from . import fonts

WIDTH = 7.0  # inches: a journal's full width
MOST_PANELS = 24
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "text.parse_math": False,  # a user's $ is a dollar sign
}
_SPARE_COLOURS = ("#CC6677", "#999933", "#882255", "#44AA99", "#555555", "#AA4499", "#117733")  # Paul Tol's
_SPARE_MARKERS = "Xp<>h"


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    draw: Callable[[Figure], object]  # picklable, so that a worker can draw it
    stands_for: str = ""  # the name of a picture that any run gets, and that this one makes needless


def render(picture: Picture) -> dict[str, bytes]:
    """The picture as PNG and PDF."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=(4.6, 3.2), dpi=200, layout="constrained")
        picture.draw(figure)
        fonts.cover_glyphs(figure)
        png, pdf = io.BytesIO(), io.BytesIO()
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
        figure.set_layout_engine(None)  # or each savefig would draw twice and lay out again
        figure.savefig(png, format="png", pil_kwargs={"compress_level": 3})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def style(method: str) -> dict[str, Any]:
    """A method's colour and marker, which depend on its name alone."""
    if method in METHODS:
        return {"color": METHODS[method].colour, "marker": METHODS[method].marker}
    k = zlib.crc32(method.encode())
    return {"color": _SPARE_COLOURS[k % len(_SPARE_COLOURS)], "marker": _SPARE_MARKERS[k % len(_SPARE_MARKERS)]}


def panels(figure: Figure, count: int, columns: int, height: float = 2.2, **sharing: Any) -> list[Axes]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure.set_size_inches(WIDTH if columns > 1 else 4.6, height * rows + 0.6)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    return axes[:count]


def wrapped(text: str, width: int) -> str:
    """Each line filled to the width, without a break within "n = 250"."""
    lines = (textwrap.fill(line.replace(" = ", "\0=\0"), width) for line in text.split("\n"))
    return "\n".join(lines).replace("\0", " ")


def log_axis(ax: Axes, which: str, multiples: tuple[int, ...]) -> None:
    getattr(ax, f"set_{which}scale")("log")
    axis = getattr(ax, f"{which}axis")
    axis.set(major_locator=LogLocator(subs=multiples), minor_locator=NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def legend_above(figure: Figure, axes: Iterable[Axes]) -> None:
    entries = {label: handle for ax in axes for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    if entries:
        columns = max(1, int(15 * figure.get_figwidth()) // (max(map(len, entries)) + 7))
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns)
