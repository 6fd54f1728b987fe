"""The PNG and SVG of one chart, and the picture for a saved notebook."""

import io
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest
from matplotlib import pyplot
from PIL import Image

from bathtub.charts import static
from bathtub.charts.static.settings import default_style
from chart_support import chart_of

MAKERS = {
    "png": lambda chart: static.image(chart, "png", width=3),
    "svg": lambda chart: static.image(chart, "svg"),
    "picture": lambda chart: static.picture([chart]),
}
ODD_STYLE = {"font.family": "serif", "text.usetex": True, "savefig.bbox": "tight", "path.sketch": (1, 100, 2)}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_file_is_the_same_under_any_style_and_changes_no_setting(results, make):
    chart = results["life_cycle"]._chart("every_age")
    plain = make(chart)
    with pyplot.style.context(["classic", "dark_background", ODD_STYLE]):
        settings = dict(matplotlib.rcParams)
        filters = list(warnings.filters)
        assert make(chart) == plain
        assert dict(matplotlib.rcParams) == settings
        assert warnings.filters == filters
    assert pyplot.get_fignums() == []


@pytest.mark.parametrize("kind", ["png", "picture"])
def test_the_background_is_white_under_a_dark_style(kind):
    with pyplot.style.context("dark_background"):
        png = MAKERS[kind](chart_of())
    assert Image.open(io.BytesIO(png)).convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)


def test_threads_get_the_same_files_and_leave_the_style_alone():
    makers = 2 * list(MAKERS.values())
    expected = [make(chart_of()) for make in makers]
    with pyplot.style.context("dark_background"), ThreadPoolExecutor(3) as pool:
        settings = dict(matplotlib.rcParams)
        assert list(pool.map(lambda make: make(chart_of()), makers)) == expected
        assert dict(matplotlib.rcParams) == settings


def test_a_setting_that_the_user_makes_while_a_file_is_drawn_stays():
    with matplotlib.rc_context({"font.size": 20}):
        with default_style():
            matplotlib.rcParams.update({"font.size": 15, "lines.linewidth": 7})
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["lines.linewidth"]) == (15, 7)


def test_a_width_changes_the_page_but_not_the_type():
    for inches in (3.5, 7):
        svg = static.image(chart_of(), "svg", width=inches).decode()
        assert f'width="{72 * inches:g}pt"' in svg
        assert " 9px" in svg


def test_another_kind_of_file_is_refused():
    with pytest.raises(ValueError, match="svg"):
        static.image(chart_of(), "gif")


def test_a_picture_is_small_and_finer_than_it_is_shown(results):
    fit = results["piecewise"]
    png = static.picture([fit._chart(name) for name in fit.chart_names])
    assert len(png) < 14_500 * len(fit.chart_names)
    assert Image.open(io.BytesIO(png)).width == 1.5 * static.PICTURE_WIDTH


def test_a_fresh_process_makes_the_same_svg_without_pyplot(results):
    script = (
        "import sys, bathtub; from bathtub.charts import static;"
        "chart = bathtub.fit_empirical(bathtub.samples.nelson_group6())._chart('reliability');"
        "static.picture([chart]); sys.stdout.buffer.write(static.image(chart, 'svg'));"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    made = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert made.stdout == static.image(results["empirical"]._chart("reliability"), "svg")
