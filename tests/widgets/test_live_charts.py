"""The live charts hold the numbers of the still ones, and the pointer reads them."""

import bqplot
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import bathtub
from bathtub.charts import Band, Heat, Points, Shade, static
from bathtub.charts.diagrams import chain_html
from bathtub.charts.pointer import Pointer, read
from bathtub.fitting.lifetimes.probability_plot import Trace, probability_plot
from bathtub.widgets.kit.live import ChartGrid
from bathtub.widgets.kit.live.legend import heading_html
from chart_support import drawn_numbers
from late_entry_support import with_a_gap
from widget_support import ESTIMATORS, chart_views, control, download, drawn, page, turn_to

CALVIN = bathtub.samples.calvin()
WIDTH = 800
HEIGHT = 200
TABS = {"FleetEstimator": ["Curves", "Priors", "Spares"], "LifetimesEstimator": ["Life", "Families", "Groups", "Modes"]}
TABS["RepairEstimator"] = ["Trend", "Types", "Timelines"]


def assert_same_as_still(view):
    """Each series has one mark, or two if it has intervals."""
    ax = static.plot_one(view.chart, Figure().subplots())
    marks = [mark for mark in drawn(view) if not isinstance(mark, bqplot.HeatMap) or (mark.color >= 0).any()]
    assert marks, f"{view.chart.title} draws nothing"
    for series, still in zip(view.chart.series, drawn_numbers(ax), strict=True):
        if isinstance(series, Points) and series.lower is not None:
            intervals = marks.pop(0)
            np.testing.assert_allclose(np.atleast_2d(intervals.x, intervals.y), still[2:])
        mark = marks.pop(0)
        if isinstance(series, Shade):
            np.testing.assert_allclose(mark.x[::2], np.column_stack(still).ravel())
            continue
        for live, expected in ((mark.x, still[0]), (mark.y, view.chart.y.unrolled(still[1]))):
            if (
                isinstance(series, Band) and expected.size < live.size
            ):  # matplotlib drops a last corner that is the first
                expected = np.append(expected, expected[0])
            np.testing.assert_allclose(live.ravel(), expected.ravel(), atol=1e-9 * np.abs(live).max())
        if isinstance(series, Heat):
            live = np.where(mark.color < 0, np.nan, mark.color * series.top)
            np.testing.assert_allclose(live, np.minimum(still[2], series.top))
    assert marks == []
    ranges = (ax.get_xlim(), view.chart.y.unrolled(ax.get_ylim()))
    for axis, label, limits in zip(view.figure.axes, (ax.get_xlabel(), ax.get_ylabel()), ranges, strict=True):
        assert axis.label.split() == label.split() != []
        assert (axis.scale.min, axis.scale.max) == pytest.approx(limits)


def has_points_in_view(view):
    x, y = (axis.scale for axis in view.figure.axes)
    for mark in drawn(view):
        if isinstance(mark, bqplot.HeatMap):
            return bool((mark.color > 0).any())
        if ((mark.x >= x.min) & (mark.x <= x.max) & (mark.y >= y.min) & (mark.y <= y.max)).any():
            return True
    return False


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_live_chart_draws_the_numbers_of_its_still_one(name):
    estimator = getattr(bathtub, name)()
    for tab in TABS.get(name, [None]):
        if tab:
            turn_to(estimator, tab)
        views = chart_views(estimator)
        assert views
        for view in views:
            assert_same_as_still(view)
            assert has_points_in_view(view), view.chart.title


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_they_stay_the_same_as_series_come_and_go():
    estimator = bathtub.PiecewiseWeibullEstimator(CALVIN, segments=3)
    for name, value in (("segments", 1), ("data", with_a_gap(30)), ("data", CALVIN), ("segments", 4)):
        setattr(estimator, name, value)
        for view in chart_views(estimator):
            assert_same_as_still(view)


@pytest.mark.parametrize("name", ["PiecewiseWeibullEstimator", "GPHEstimator", "OneShotEstimator", "SystemBuilder"])
def test_the_results_own_plot_is_the_live_chart(name):
    estimator = getattr(bathtub, name)()
    views = chart_views(estimator)
    assert {view.name for view in views} == set(estimator.result._main_charts())
    for view in views:
        still = drawn_numbers(estimator.result.plot(view.name, Figure().subplots()))
        np.testing.assert_allclose(drawn(view)[-1].y, view.chart.y.unrolled(still[-1][1]))


def test_a_live_paper_changes_between_a_logarithmic_and_a_linear_age():
    data = bathtub.samples.nelson_group6()
    trace = Trace(bathtub.PiecewiseWeibull([1.2], [3000]), "Fit", "#000", data)
    grid = ChartGrid()
    views = []
    for paper, scale in (("weibull", bqplot.LogScale), ("normal", bqplot.LinearScale), ("lognormal", bqplot.LogScale)):
        grid.show({"paper": probability_plot([trace], paper, unit=None)})
        views.append(grid.children[-1])
        assert type(views[-1].figure.axes[0].scale) is scale
        assert_same_as_still(views[-1])
    assert [view.comm is None for view in views] == [True, True, False]
    labels = views[-1].figure.axes[1].tick_labels
    assert labels["0"] == "50"
    for height, label in labels.items():
        assert 100 * stats.norm.cdf(float(height)) == pytest.approx(float(label), rel=0.003)


def pointed_at(chart, x, y):
    """The reading as a mapping from each line's name to its words."""
    reading = read(chart, Pointer(float(chart.x.share(x)), float(chart.y.share(y)), WIDTH, HEIGHT))
    return reading and dict(line.partition(": ")[::2] for line in reading.text)


@pytest.mark.filterwarnings("ignore:The median and mean life lie beyond")
@pytest.mark.parametrize("age", [15, 70, 333, 901])
def test_beside_a_curve_the_pointer_reads_the_curve_and_its_bounds(age):
    lives = stats.weibull_min(2.5, scale=2000).rvs(400, random_state=3)
    fit = bathtub.fit_piecewise_weibull(bathtub.Lifetimes(np.minimum(lives, 1000), lives < 1000, unit="h"), 1)
    chart = fit._chart("reliability")
    fit_alone = type(chart)(chart.title, chart.x, chart.y, [s for s in chart.series if s.label != "Kaplan–Meier"])
    words = pointed_at(fit_alone, age, fit.distribution.sf(age) - 0.02)
    read_age = float(words["Age (h)"])
    assert read_age == pytest.approx(age, abs=4 * chart.x.high / WIDTH)
    expected = fit.curve([read_age]).iloc[0]
    value, label = words["Reliability"].split()
    lower, upper = map(float, words["90% band"].split(" to "))
    assert label == "(Fit)"
    # The chances of failing are compared, as reliabilities near 1 would all look alike.
    assert 1 - np.array([float(value), lower, upper]) == pytest.approx(
        1 - expected[["reliability", "lower", "upper"]].to_numpy(), rel=0.05
    )


def test_of_two_curves_it_reads_the_nearer():
    chart = bathtub.analyse_system({"a": stats.expon(scale=100), "b": stats.expon(scale=300)})._chart("reliability")
    for part, scale in (("a", 100), ("b", 300), ("System", 75)):
        words = pointed_at(chart, 120, np.exp(-120 / scale) + 0.01)
        value, label = words["Reliability"].split()
        assert label == f"({part})"
        assert float(value) == pytest.approx(np.exp(-float(words["Age"]) / scale), rel=1e-3)


def test_a_curve_above_the_chart_is_read_as_it_is():
    fit = bathtub.fit_piecewise_weibull(CALVIN)
    chart = fit._chart("hazard")
    words = pointed_at(chart, CALVIN.last_time, chart.y.high)
    assert float(words["Hazard"].split()[0]) == pytest.approx(fit.distribution.hazard(float(words["Age"])), rel=1e-3)
    assert float(words["Hazard"].split()[0]) > chart.y.high


def test_it_reads_a_plants_own_interval_and_a_zero_as_zero():
    fit = bathtub.fit_empirical_bayes(bathtub.RateEvidence(["new", "old", "big"], [0, 9, 40], [2, 3, 5]))
    chart = fit._chart("plants")
    words = pointed_at(chart, chart.x.low, 0.2)
    assert words["Plant"] == "new"
    assert words["Rate"].startswith("0 (Own rate")
    assert words["Interval"] == f"0 to {-np.log(0.05) / 2:.4g}"


def test_it_reads_whole_ages_of_a_fleet_and_nothing_where_no_unit_was_seen():
    data = bathtub.FleetCounts("tug", ["a", "a", "a", "b"], [1, 2, 3, 3], [3, 0, 5, 7])
    fit = bathtub.fit_fleet(data)
    assert pointed_at(fit._chart("curves"), 2.3, 4)["Age (years)"] == "2"
    assert pointed_at(fit._chart("observed"), 3.2, 0.9) == {"Age (years)": "3", "b": "", "Failures a year": "7"}
    assert pointed_at(fit._chart("observed"), 1, 1) is None


@pytest.mark.parametrize("name", ESTIMATORS)
def test_it_finds_something_to_read_all_over_every_chart(name):
    for view in chart_views(getattr(bathtub, name)()):
        is_map = any(isinstance(series, Heat) for series in view.chart.series)
        for x, y in [*np.random.default_rng(0).uniform(size=(12, 2)), (0, 0), (1, 1)]:
            reading = read(view.chart, Pointer(x, y, WIDTH, HEIGHT))
            assert reading is not None or is_map
            assert reading is None or "–\n" not in "\n".join(reading.text) + "\n"


def test_a_downloaded_chart_is_the_chosen_one_and_invites_no_dragging():
    estimator = bathtub.PiecewiseWeibullEstimator(CALVIN)
    assert "(drag it)" in page(estimator)
    control(estimator, "Chart").value = "reliability"
    drawing = download(estimator, "SVG")
    assert drawing.name == "piecewise_weibull_reliability.svg"
    words = drawing.read().decode()
    assert all(label in words for label in ("90% band", "Kaplan–Meier", "Change point"))
    assert "drag" not in words
    assert download(estimator, "PNG").read().startswith(b"\x89PNG")


def test_a_chain_that_is_entered_at_one_phase_says_100_percent():
    life = bathtub.PhaseType([1 - 2e-12, 2e-12], [[-1, 1], [0, -1]])
    assert "<small>100%</small>" in chain_html(life)


@pytest.mark.parametrize(("highest", "end"), [(5, "5</span>"), (9, "5 or more</span>")])
def test_a_maps_legend_says_when_its_darkest_colour_is_exceeded(highest, end):
    heat = Heat([1, 2], [1], [[np.nan, highest]], label="Failures", top=5)
    assert end in heading_html("map", "Map", "", [heat], ())
