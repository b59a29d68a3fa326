"""A figure to be drawn, and the style that all figures share."""

import io
import math
import textwrap
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from msic.display.palette import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION

from ..running.catalog import METHODS
from . import fonts

WIDTH = 7.0  # inches: a journal's full width
HEIGHT = 8.0  # inches: the most that fits a page, with its caption
MOST_PANELS = 16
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
_SPARE_COLOURS = ("#CC6677", "#999933", "#882255", "#44AA99", "#DDAA33", "#AA4499", "#117733")  # Paul Tol's
_COLOURS, _MARKERS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY), "os^Dv<>PXh"
SAVING: dict[str, dict[str, Any]] = {  # no file holds a date, so a redrawn figure is the same file
    "png": {"pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}
_SPARE_MARKERS = "Xp<>h"


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    draw: Callable[[Figure], object] | None  # picklable, so that a worker can draw it
    stands_for: str = ""  # the name of a picture that any run gets, and that this one makes needless
    images: Mapping[str, bytes] | None = None  # by suffix, if it has been drawn already


class ShownFigure(Figure):
    """A notebook shows it without pyplot."""

    def _repr_png_(self) -> bytes:
        return images_of(self, ["png"])["png"]


def drawn(picture: Picture) -> Figure:
    assert picture.draw is not None
    with _styled():
        figure = ShownFigure(figsize=(4.6, 3.2), dpi=200, layout="constrained")
        figure.set_label(picture.caption)  # not drawn: it is for the text below the figure
        picture.draw(figure)
        fonts.cover_glyphs(figure)
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
        figure.set_layout_engine(None)  # or each savefig would draw twice and lay out again
    return figure


def images_of(figure: Figure, kinds: Iterable[str] = ("png", "pdf")) -> dict[str, bytes]:
    found = {}
    for kind in kinds:
        with _styled(), io.BytesIO() as file:
            figure.savefig(file, format=kind, dpi=200, **SAVING[kind])
            found[kind] = file.getvalue()
    return found


def render(picture: Picture) -> Mapping[str, bytes]:
    """The picture as PNG and PDF."""
    if picture.images:
        return picture.images
    figure = drawn(picture)
    png = images_of(figure, ["png"])
    with _styled():  # the style decides how many ticks there are
        fonts.use_small_font(figure)
    return png | images_of(figure, ["pdf"])


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def styles(levels: Sequence[Any], are_methods: bool) -> list[dict[str, Any]]:
    """A colour and a marker for each level, no two alike. Numbers get shades in their order. Black is the truth's."""
    if not are_methods and all(type(each) in (int, float) for each in levels):
        shades = matplotlib.colormaps["viridis"](np.linspace(0.15, 0.85, len(levels)))
        return [{"color": tuple(shade), "marker": _MARKERS[k % len(_MARKERS)]} for k, shade in enumerate(shades)]
    found = [style(each) if are_methods else {} for each in levels]
    for k, level in enumerate(levels):
        taken = [look.get("color") for look in found[:k]] + [look["color"] for look in found[k + 1 :] if look]
        if not found[k] or (level not in METHODS and found[k]["color"] in taken):
            colour = next((each for each in (*_COLOURS, *_SPARE_COLOURS) if each not in taken), _COLOURS[k % 6])
            found[k] = {"color": colour, "marker": _MARKERS[k % len(_MARKERS)]}
    return found


def style(method: str) -> dict[str, Any]:
    """A method's colour and marker, which depend on its name alone."""
    if method in METHODS:
        return {"color": METHODS[method].colour, "marker": METHODS[method].marker}
    k = zlib.crc32(method.encode())
    return {"color": _SPARE_COLOURS[k % len(_SPARE_COLOURS)], "marker": _SPARE_MARKERS[k % len(_SPARE_MARKERS)]}


def panels(figure: Figure, count: int, columns: int, height: float = 2.2, **sharing: Any) -> list[Axes]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure.set_size_inches(WIDTH if columns > 1 else 4.6, min(height * rows + 0.6, HEIGHT))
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
        room = int(15 * figure.get_figwidth())  # characters
        columns = max(1, room // (max(map(len, entries)) + 7))
        figure.legend(
            entries.values(), [wrapped(label, room - 7) for label in entries], loc="outside upper center", ncols=columns
        )
