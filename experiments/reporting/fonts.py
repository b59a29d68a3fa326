"""Labels in scripts that the figures' usual font lacks."""

import sys
from functools import cache

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text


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
