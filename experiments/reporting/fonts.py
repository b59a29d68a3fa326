"""The fonts of figures: others for scripts that the usual one lacks, and a small one that is quick to embed."""

import io
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from ..running.files import write_atomically

_COMMON = {*map(chr, (*range(0x20, 0x7F), *range(0xA0, 0x100), *range(0x391, 0x3CA))), *"\n−–—‘’“”′…≈≤≥∞√₀₁₂"}


def cover_glyphs(figure: Figure) -> None:
    """Fall back on other installed fonts for the characters that the usual one lacks."""
    texts = figure.findobj(Text)
    usual = findfont(FontProperties())
    lacking = _without_glyph({each for text in texts for each in text.get_text() if each.isprintable()}, usual)
    for font in fontManager.ttflist if lacking else ():
        if "Last Resort" not in font.name and (rest := _without_glyph(lacking, font.fname)) != lacking:
            for text in texts:
                if (lacking - rest) & set(text.get_text()):
                    text.set_fontfamily([*text.get_fontfamily(), font.name])
            lacking = rest
    if lacking:
        _tell_of_boxes()


def _without_glyph(characters: set[str], font: str) -> set[str]:
    try:
        return {each for each in characters if not get_font(font).get_char_index(ord(each))}
    except (OSError, RuntimeError):  # matplotlib's list may have a font that has since been removed
        return characters


@cache  # once
def _tell_of_boxes() -> None:
    print(
        "msic: no installed font has all the characters of your names and labels, so the figures show boxes; the "
        f"tables are right. Install one that does, such as Noto Sans, and clear {matplotlib.get_cachedir()}.",
        file=sys.stderr,
    )


def use_small_font(figure: Figure) -> None:
    """Give the texts a cut-down copy of matplotlib's default font, if it serves them all. They look the same.

    Each PDF file embeds the glyphs that it uses, and picking those from the whole font takes as long as the drawing.
    """
    texts, whole = figure.findobj(Text), Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    if all(set(text.get_text()) <= _COMMON and Path(findfont(text.get_fontproperties())) == whole for text in texts):
        small = Path(matplotlib.get_cachedir(), f"msic-{matplotlib.__version__}-{len(_COMMON)}-{whole.name}")
        with suppress(OSError):  # if the copy cannot be stored, the whole font serves
            if not small.exists():
                write_atomically(small, _cut_down(whole), durable=True)
            for text in texts:
                text.get_fontproperties().set_file(small)


def _cut_down(font_file: Path) -> bytes:
    from fontTools import subset

    options = subset.Options(glyph_names=True, notdef_outline=True, recommended_glyphs=True, legacy_kern=True)
    options.drop_tables += ["FFTM", "MATH"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text="".join(_COMMON))
    with subset.load_font(font_file, options) as font, io.BytesIO() as file:
        subsetter.subset(font)
        font.save(file)
        return file.getvalue()
