"""The cut-down font of PDF files."""

import matplotlib
import pytest
from matplotlib.text import Text
from matplotlib.textpath import TextPath

from msic.experiments.reporting import drawing, fonts


def figure_with(label, **style):
    return drawing.drawn(drawing.Picture("", "", lambda figure: figure.subplots().set_xlabel(label, **style)))


def font_files(figure):
    return {text.get_fontproperties().get_file() for text in figure.findobj(Text)}


def outlines(figure):
    """As a PDF file draws them: without the hinting that fits glyphs to pixels."""
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    return [TextPath((0, 0), text.get_text(), prop=text.get_fontproperties()).vertices.tolist() for text in texts]


def test_the_small_font_has_the_same_outlines_and_spacing(tmp_path, monkeypatch):
    monkeypatch.setattr(matplotlib, "get_cachedir", lambda: str(tmp_path))
    figure = figure_with("AVATAR's coefficient: λ ≥ 0.1, é × γ₁")
    before = outlines(figure)
    fonts.use_small_font(figure)
    (small,) = tmp_path.iterdir()
    assert str(small) in font_files(figure)
    assert outlines(figure) == before


@pytest.mark.parametrize(("label", "style"), [("Выживаемость", {}), ("Time", {"weight": "bold"})])
def test_other_letters_and_weights_keep_the_whole_font(label, style):
    fonts.use_small_font(figure := figure_with(label, **style))
    assert font_files(figure) == {None}
