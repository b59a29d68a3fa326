"""The figures' fonts."""

import sys
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from ..running.files import replacing

USUAL = "DejaVu Sans"
_COMMON = [*range(0x20, 0x180), *range(0x370, 0x400), *range(0x2010, 0x2040), 0x2212, 0x2264, 0x2265]


@cache
def families() -> list[str]:
    """The usual font, behind a copy of its Latin and Greek letters that is kept in matplotlib's cache.

    Each PDF embeds the part of a font that it uses. Cutting that from the whole font took half of a figure's time.
    """
    if findfont(FontProperties()) != findfont(USUAL):  # the user has chosen another
        return matplotlib.rcParams["font.family"]
    path = Path(matplotlib.get_cachedir(), "msic-common-letters.ttf")
    try:
        if not path.exists():
            from fontTools import subset, ttLib

            font = ttLib.TTFont(findfont(USUAL))
            cutter = subset.Subsetter(
                subset.Options(drop_tables=["GSUB", "GPOS", "GDEF", "MATH", "FFTM"], legacy_kern=True, glyph_names=True)
            )
            cutter.populate(unicodes=_COMMON)
            cutter.subset(font)
            with replacing(path) as file:
                font.save(file)
    except OSError:
        return [USUAL]
    fontManager.ttflist.append(FontEntry(fname=str(path), name=path.stem, size="scalable"))
    return [path.stem, USUAL]


def cover_glyphs(figure: Figure) -> None:
    """Fall back on other installed fonts for the characters that the usual one lacks."""
    texts = figure.findobj(Text)
    usual = findfont(FontProperties(family=families()[-1:]))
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
