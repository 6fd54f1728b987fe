"""`plot` on new figures and on a user's own axes."""

import pickle
import re

import matplotlib
import nbformat
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from nbclient import NotebookClient

import bathtub
from bathtub.charts import Axis, Chart, Line, static
from chart_support import chart_of, layout_faults
from report_support import result_of

LONG_NAMES = [f"Northern regional pumping station number {n} of the coastal grid, train B" for n in range(70)]


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_main_charts_stand_together_and_explain_each_series_once(results):
    figure = results["piecewise"].plot()
    assert pyplot.get_fignums() == [figure.number]
    assert [ax.get_title() for ax in figure.axes] == [
        "Weibull probability plot",
        "Weibull plot",
        "Reliability",
        "Hazard",
    ]
    assert legend_of(figure.axes[2]) == ["90% band", "Kaplan–Meier", "Fit"]
    assert legend_of(figure.axes[3]) == ["Mean of the segment"]
    assert layout_faults(pickle.loads(pickle.dumps(figure))) == []


def test_a_heat_map_has_a_colour_bar(results):
    (bar,) = results["fleet"].plot("observed").child_axes
    assert bar.get_ylabel() == "Failures a year"


def test_own_axes_are_all_that_changes(results):
    figure = Figure(figsize=(9, 7))
    ax, *others = figure.subplots(2, 2).flat
    places = [other.get_position().bounds for other in others]
    size = tuple(figure.get_size_inches())
    settings = dict(matplotlib.rcParams)
    assert results["life_cycle"].plot("every_age", ax=ax) is ax
    assert figure.axes == [ax, *others]
    assert [other.get_position().bounds for other in others] == places
    assert not any(other.has_data() for other in others)
    assert tuple(figure.get_size_inches()) == size
    assert dict(matplotlib.rcParams) == settings
    assert pyplot.get_fignums() == []


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_a_grid_of_own_axes_has_whole_labels_before_and_after_tight_layout(results, layout):
    figure, grid = pyplot.subplots(2, 2, figsize=(10, 8), layout=layout)
    for kind, ax in zip(["one_shot", "spread_errors", "empirical_bayes", "piecewise"], grid.flat, strict=True):
        results[kind].plot(ax=ax)
    assert layout_faults(figure) == []
    assert len({label.get_text() for label in grid[0, 1].get_yticklabels()}) == 4
    if layout is None:
        figure.tight_layout()
        assert layout_faults(figure) == []


def test_own_axes_keep_their_style_title_curves_and_formulas(results):
    with pyplot.style.context(["dark_background", {"font.size": 13}]):
        ax = pyplot.subplots()[1]
        ax.set_title("Mine")
        ax.plot([0, 20000], [1, 0], label=r"$\alpha$")
        results["empirical"].plot(ax=ax)
    assert ax.get_title() == "Mine"
    assert ax.get_xlim()[1] >= 20000
    assert legend_of(ax) == [r"$\alpha$", "90% band", "Kaplan–Meier"]
    formula, entry, _ = ax.get_legend().get_texts()
    assert formula.get_parse_math()
    assert (entry.get_color(), entry.get_fontsize()) == ("white", 13)
    assert ax.spines["top"].get_visible()
    assert ax.set_xlabel("$t$").get_parse_math()


def test_options_choose_what_is_shown(results):
    assert results["two_stage"].plot(source="aircraft 2").get_title() == "Source: aircraft 2"
    assert "Unit A01" in legend_of(results["fleet"].plot("curves", unit="A01"))


def test_mistakes_are_explained_and_leave_no_figure_open(results):
    with pytest.raises(ValueError, match="weibull_plot"):
        results["piecewise"].plot("weibul")
    with pytest.raises(TypeError, match=r"no option 'plant'\. It has source"):
        results["two_stage"].plot("rate", plant="aircraft 1")
    with pytest.raises(TypeError, match="It has none"):
        results["gph"].plot("density", color="red")
    with pytest.raises(bathtub.DataError, match="nowhere"):
        results["two_stage"].plot("rate", source="nowhere")
    with pytest.raises(TypeError, match="one matplotlib Axes"):
        results["gph"].plot(ax=Figure().subplots(2))
    assert pyplot.get_fignums() == []


@pytest.mark.parametrize("own_axes", [False, True])
def test_twelve_long_entries_are_whole_and_cover_nothing(own_axes):
    chart = chart_of(*(Line([0, 2], [n / 6, 1], label=name) for n, name in enumerate(LONG_NAMES[:12])))
    ax = static.plot_one(chart, pyplot.subplots()[1] if own_axes else None)
    assert [label.replace("\n", " ") for label in legend_of(ax)] == LONG_NAMES[:12]
    assert layout_faults(ax.figure) == []


@pytest.mark.parametrize("width", [3.5, 7])
def test_seventy_long_names_stay_apart(width):
    ax = pyplot.subplots(figsize=(width, 11))[1]
    static.plot_one(chart_of(names=LONG_NAMES), ax)
    assert layout_faults(ax.figure) == []
    assert [re.findall(r"\d+", label.get_text()) for label in ax.get_yticklabels()] == [[str(n)] for n in range(70)]


@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        (Axis("", 0.008, 1500, log=True), ["0.01", "0.1", "1", "10", "100", "1000"]),
        (Axis("", 9e-11, 1.1e-6, log=True), ["10⁻¹⁰", "10⁻⁹", "10⁻⁸", "10⁻⁷", "10⁻⁶"]),
        (Axis("", 0, 2.1e9), ["0", "0.5×10⁹", "1.0×10⁹", "1.5×10⁹", "2.0×10⁹"]),
        (Axis("", 0.99979, 1), ["0.99980", "0.99985", "0.99990", "0.99995", "1.00000"]),
        (Axis("", -1.5, 1.5, whole=True), ["−1", "0", "1"]),
    ],
)
def test_ticks_are_readable_numbers(axis, expected):
    ax = static.plot_one(Chart("Title", axis, Axis("", 0, 1), []))
    assert layout_faults(ax.figure) == []
    assert [label.get_text() for label in ax.get_xticklabels()] == expected


def test_ticks_follow_later_limits():
    ax = static.plot_one(chart_of())
    ax.set_xlim(100, 900)
    assert np.array_equal(ax.get_xticks(), np.arange(100, 901, 100))


def test_a_notebook_shows_each_figure_once(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    cells = {
        "import bathtub; fit = bathtub.fit_empirical([1, 2, 3])": 0,
        "fit.plot()": 1,
        "fit.plot('reliability')": 1,
        "figure = fit.plot()": 1,
        "figure": 1,
        "fit.plot(); fit.plot()": 2,
    }
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in cells])
    NotebookClient(notebook).execute()
    shown = [sum("image/png" in output.get("data", {}) for output in cell.outputs) for cell in notebook.cells]
    assert shown == list(cells.values())


@pytest.mark.parametrize(("kind", "chart"), [("fleet", "curves"), ("fleet", "observed"), ("life_cycle", "curve")])
def test_a_fleets_ages_have_their_unit(kind, chart):
    assert result_of(kind).plot(chart, ax=Figure().subplots()).get_xlabel() == "Age (years)"


def test_wide_bars_of_spares_say_that_their_height_is_for_one_total():
    assert result_of("spares").plot(ax=Figure().subplots()).get_ylabel() == "Probability of each total"
