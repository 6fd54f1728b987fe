"""A user's text stays text, in any script."""

import io
from xml.etree import ElementTree

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import pyplot
from matplotlib.font_manager import fontManager

from bathtub.charts import Heat, Line, static
from chart_support import chart_of, shown_texts

AWKWARD = [r"$\nonsense{$", "_first", r"5 \$ a\b", "<b>x</b> & 9%"]
HAN = "\U00030ede"  # so rare a character that hardly any installed font has it


def chart_saying(text):
    series = [Heat([0.5, 1.5], [0, 1], [[0, 1], [1, 0]], label=text), Line([0, 2], [0, 1], label=text)]
    return chart_of(*series, label=text, names=[text, "b"], title=text)


def texts_in(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def texts_saved_by_a_user(figure):
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(file, format="svg")
    return texts_in(file.getvalue())


@pytest.mark.parametrize("text", [*AWKWARD, f"펌프 ポンプ {HAN}"])
def test_an_svg_holds_the_text_in_all_five_places(text):
    assert texts_in(static.image(chart_saying(text), "svg")).count(text) == 5


@pytest.mark.parametrize("text", AWKWARD)
def test_text_outlasts_new_ticks_and_a_new_legend_on_shared_axes(text):
    figure, (first, second) = pyplot.subplots(1, 2, sharey=True, figsize=(10, 4))
    static.plot_one(chart_saying(text), second)
    static.plot_one(chart_saying(text), first)
    first.yaxis.reset_ticks()
    second.legend()
    saved = [each.removeprefix("\N{ZERO WIDTH SPACE}") for each in texts_saved_by_a_user(figure)]
    assert saved.count(text) == 9  # the two share the name of the row


def test_control_characters_do_not_spoil_an_svg():
    assert "a b c" in texts_in(static.image(chart_of(title="a\x00b\tc"), "svg"))


def test_letters_that_no_font_has_raise_no_warning(caplog):
    chart = chart_saying(f"펌프 {HAN}")
    static.picture([chart])
    static.plot_one(chart).figure.canvas.draw()
    assert caplog.records == []


def write_font(path, family, letter):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    triangle = pen.glyph()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "letter"])
    builder.setupCharacterMap({ord(letter): "letter"})
    builder.setupGlyf({".notdef": triangle, "letter": triangle})
    builder.setupHorizontalMetrics({".notdef": (900, 0), "letter": (900, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


def test_an_installed_font_that_has_the_letters_is_used(tmp_path, monkeypatch, caplog):
    write_font(tmp_path / "han.ttf", "A Han Font", HAN)
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))
    fontManager.addfont(tmp_path / "han.ttf")
    ax = static.plot_one(chart_saying(f"Pump {HAN}"))
    ax.figure.canvas.draw()
    families = [text.get_fontfamily() for text in shown_texts(ax) if text.get_text() == f"Pump {HAN}"]
    assert families == [["sans-serif", "A Han Font"]] * 5
    assert caplog.records == []
