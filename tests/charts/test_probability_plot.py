"""Probability paper: its scales, what is drawn on it, and what the pointer reads."""

import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import bathtub
from bathtub import Lifetimes, PiecewiseWeibull
from bathtub.charts import Band, Line, Points, Rug, Rules, static
from bathtub.charts.colours import BLUE, RED
from bathtub.charts.papers import PAPERS
from bathtub.charts.pointer import Pointer, read
from bathtub.distributions import LifetimeDistribution, as_lifetime_distribution
from bathtub.fitting.lifetimes import positions
from bathtub.fitting.lifetimes.probability_plot import Trace, probability_plot
from chart_support import layout_faults

RIVETS = Lifetimes([10, 30, 45, 49, 82, 90, 96, 100], [0, 1, 0, 1, 1, 1, 1, 0])
WEIBULL = PiecewiseWeibull([2], [95])


class FewEverFail(LifetimeDistribution):
    """Nothing fails before age 40, and only 0.7% ever do."""

    def _logsf(self, x):
        return np.log1p(-0.007 * stats.expon.cdf(x, 40, 20))

    _logpdf = _moment = None

    def _typical_age(self):
        return 60.0


def of_kind(chart, kind):
    return [series for series in chart.series if isinstance(series, kind)]


def halved_and_doubled(ages):
    return np.outer([0.5, 2], WEIBULL.cumulative_hazard(ages))


def words_at(chart, x, y):
    return read(chart, Pointer(float(chart.x.share(x)), float(chart.y.share(y)), 800, 300)).text


@pytest.mark.parametrize(
    ("paper", "life"),
    [
        ("weibull", stats.weibull_min(2, scale=90)),
        ("lognormal", stats.lognorm(0.5, scale=90)),
        ("loglogistic", stats.fisk(3, scale=90)),
        ("normal", stats.norm(900, 60)),
    ],
)
def test_a_family_is_straight_on_its_own_paper(paper, life):
    ax = static.plot_one(probability_plot([Trace(as_lifetime_distribution(life), "Fit", BLUE)], paper, unit="h"))
    assert layout_faults(ax.figure) == []
    points = ax.lines[-1].get_xydata()
    assert_allclose(points[:, 1], 100 * life.cdf(points[:, 0]))
    x, y = ax.transData.transform(points[points[:, 1] < 99.9]).T
    assert_allclose(np.polyval(np.polyfit(x, y, 1), x), y, atol=1e-5)
    assert {"1", "10", "50", "90", "99"} <= {label.get_text() for label in ax.get_yticklabels()}
    assert all(line.get_visible() for line in ax.get_ygridlines())


def test_one_trace_has_its_ranks_suspensions_band_and_the_scales_line():
    calls = []

    def bounds(ages):
        calls.append(ages.size)
        return halved_and_doubled(ages)

    chart = probability_plot([Trace(WEIBULL, "Fit", BLUE, RIVETS, bounds, "90% band")], unit="min")
    assert calls == [60]
    assert_allclose(of_kind(chart, Points)[0].y, [9.82, 25.45, 41.07, 56.70, 72.32], atol=0.006)
    assert_array_equal(of_kind(chart, Rug)[0].x, [10, 45, 100])
    assert_allclose(of_kind(chart, Rules)[0].values, 100 * WEIBULL.cdf(95))
    (band,) = of_kind(chart, Band)
    assert_allclose(band.upper, 100 * (1 - WEIBULL.sf(band.x) ** 2))

    age, value, interval = words_at(chart, 20, 5)
    reliability = WEIBULL.sf(float(age.split()[-1]))
    assert value == f"Percent failed: {100 * (1 - reliability):.3g}% (Fit)"
    assert interval == f"90% band: {100 * (1 - reliability**0.5):.3g}% to {100 * (1 - reliability**2):.3g}%"
    assert words_at(chart, 45, chart.y.low) == ("Age (min): 45 (Suspensions)",)


def test_groups_have_their_colours_and_one_entry_each():
    other = Lifetimes([200, 300, 400], [1, 1, 0])
    traces = [
        Trace(WEIBULL, "Acme", BLUE, RIVETS, halved_and_doubled, "90% band"),
        Trace(WEIBULL, "Borg", RED, other, halved_and_doubled, "90% band"),
    ]
    chart = probability_plot(traces, "lognormal", unit=None)
    assert [series.label for series in chart.legend()] == ["Acme", "Borg"]
    assert [points.colour for points in of_kind(chart, Points)] == [BLUE, RED]
    assert [rug.row for rug in of_kind(chart, Rug)] == [0, 1]
    assert words_at(chart, 300, 50)[1] == "Percent failed: 50% (Median ranks, Borg)"


def test_subdued_lives_lie_behind_and_do_not_move_the_axes():
    main = Trace(WEIBULL, "Fit", BLUE, RIVETS)
    alone = probability_plot([main], unit=None)
    chart = probability_plot([main, Trace(PiecewiseWeibull([1], [500]), "Other", RED, subdued=True)], unit=None)
    assert [(line.label, line.dashed) for line in of_kind(chart, Line)] == [("Other", True), ("Fit", False)]
    assert (chart.x, chart.y) == (alone.x, alone.y)


@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.parametrize(
    ("data", "method"),
    [
        (None, None),
        (Lifetimes([100], [0], [30]), None),
        (Lifetimes([0, 0, 50, 70], [1, 0, 1, 0]), "Median ranks"),
        (Lifetimes([50, 70, 90], [1, 1, 0], [1, 1, 1e9]), "Median ranks"),
        (Lifetimes([50, 70, 90], count=[0.5, 1, 2]), "Kaplan–Meier"),
        (Lifetimes([50, 70, 90, 95], entry=[0, 10, 20, 30]), "Kaplan–Meier"),
        (Lifetimes.from_intervals([0, 50, 90], [50, 90, None]), "Turnbull"),
        (Lifetimes.from_intervals([20, 50, 90], [50, 90, None], entry=[5, 5, 5]), None),
    ],
    ids=repr,
)
def test_awkward_data_lives_and_bounds(paper, data, method):
    trace = Trace(FewEverFail(), "Fit", BLUE, data, lambda ages: np.outer([0, np.inf], ages + 1), "Band")
    chart = probability_plot([trace], paper, unit=None)
    assert [points.label for points in of_kind(chart, Points)] == ([method] if method else [])
    for points in of_kind(chart, Points):
        assert ((points.y > chart.y.low) & (points.y < chart.y.high) & (points.x < chart.x.high)).all()
    assert layout_faults(static.plot_one(chart).figure) == []
    across = float(chart.x.share(of_kind(chart, Line)[0].x[-20]))
    readings = [read(chart, Pointer(across, up, 800, 300)).text for up in (0.3, 0.5)]
    assert "Band: 0% to 100%" in [text[-1] for text in readings]


def test_large_data_are_thinned_and_their_positions_kept_only_as_long_as_they_are():
    generator = np.random.default_rng(0)
    data = Lifetimes(WEIBULL.rvs(50_000, generator), generator.random(50_000) < 0.5)
    chart = probability_plot([Trace(WEIBULL, "Fit", BLUE, data)], unit=None)
    assert max(series.x.size for series in of_kind(chart, Points | Rug)) <= 600
    assert positions.positions(data, WEIBULL) is positions.positions(data, PiecewiseWeibull([1], [1]))
    key = id(data)
    del data
    gc.collect()
    assert key not in positions._positions_cache


def test_a_piecewise_fits_paper_has_its_parameters_and_its_curves_bounds():
    fit = bathtub.fit_piecewise_weibull(RIVETS, 1)
    chart = fit._chart("probability_plot")
    (band,) = of_kind(chart, Band)
    assert_allclose(band.lower, 100 * (1 - fit.curve(band.x)["upper"]))
    life = fit.distribution
    assert chart.legend()[-1].label == f"Shape {life.shapes[0]:.3g}, scale {life.scales[0]:.3g}"


def test_a_user_adds_to_the_paper_in_percent_and_may_ask_for_all_of_it():
    ax = bathtub.fit_piecewise_weibull(RIVETS, 1).plot("probability_plot")
    ax.axhline(10)
    ax.set_ylim(0, 100)
    assert layout_faults(ax.figure) == []
    assert ax.get_ylim() == (0.001, 99.999)
