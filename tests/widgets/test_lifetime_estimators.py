import bqplot
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub import GPHEstimator, Lifetimes, LifetimesEstimator, PiecewiseWeibullEstimator
from widget_support import control, marks, page, parts, run_code

NELSON, CALVIN = bathtub.samples.nelson_group6(), bathtub.samples.calvin()
AWKWARD = [
    Lifetimes([50, 70, 90], [1, 0, 0]),
    Lifetimes([10, 20, 30], count=[40, 100, 25]),
    Lifetimes([30, 55, 80, 100], [1, 1, 1, 0], [1, 1, 1, 900]),
    Lifetimes.from_intervals([None, 10, 20, 30], [10, 20, 30, None], [3, 8, 6, 4], unit="h"),
    Lifetimes(CALVIN.time * 1e-10),
    Lifetimes(CALVIN.time * 1e9),
]


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize("kind", [LifetimesEstimator, PiecewiseWeibullEstimator, GPHEstimator])
@pytest.mark.parametrize("data", AWKWARD, ids=repr)
def test_awkward_data_are_drawn_and_written_as_code(kind, data):
    estimator = kind(data)
    assert "bt-error" not in page(estimator)
    pd.testing.assert_frame_equal(run_code(estimator).to_dataframe(), estimator.to_dataframe())


def test_the_form_and_the_traits_follow_each_other():
    estimator = PiecewiseWeibullEstimator(NELSON, significance=0.07)
    assert control(estimator, "Significance").value == 0.07
    control(estimator, "Method").value = "regression"
    assert estimator.result.method == "regression"
    assert "97%" in page(estimator)
    estimator.segments = 7
    assert control(estimator, "Segments").value == 7


def test_the_charts_show_the_fit():
    estimator = PiecewiseWeibullEstimator(CALVIN, segments=2)
    life = estimator.result.distribution
    second = marks(estimator, "Weibull plot")[2]
    assert second.x[0] == 7540
    assert second.y[:40] == pytest.approx(life.cumulative_hazard(second.x[:40]))
    curve = marks(estimator, "Reliability")[2]
    hazard, _ = marks(estimator, "Hazard")
    assert curve.y == pytest.approx(life.sf(curve.x))
    assert hazard.y == pytest.approx(life.hazard(hazard.x))


def test_a_dragged_change_point_snaps_to_a_failure_time():
    estimator = PiecewiseWeibullEstimator(CALVIN, segments=2)
    marks(estimator, "Weibull plot")[-1].x = [4000.0]
    nearest = CALVIN.time[np.abs(CALVIN.time - 4000).argmin()]
    assert estimator.result.distribution.change_points.tolist() == [nearest]
    assert marks(estimator, "Reliability")[-1].x.tolist() == [nearest]
    control(estimator, "Segments").label = "Automatic"
    assert estimator.result.distribution.change_points.tolist() == [7540]


def test_typed_change_points():
    estimator = PiecewiseWeibullEstimator(CALVIN, segments=2)
    control(estimator, "Change points").value = "3000, 7540"
    assert estimator.result.segments == control(estimator, "Segments").value == 3
    control(estimator, "Change points").value = "3,000"
    assert "cannot read" in page(estimator)
    assert estimator.change_points == (3000, 7540)
    estimator.segments = 1
    assert estimator.result.segments == 1


def test_an_infinite_hazard_does_not_flatten_the_chart_and_large_data_are_thinned():
    estimator = PiecewiseWeibullEstimator(stats.weibull_min(0.4).rvs(20_000, random_state=1), segments=1)
    (hazard,) = marks(estimator, "Hazard")
    assert estimator.result.distribution.hazard(estimator.data.last_time / 2) > 0.05 * hazard.scales["y"].max
    assert max(len(mark.x) for mark in parts(estimator, bqplot.Mark)) < 2000
    assert estimator.result.data.units == 20_000


def test_the_rate_slider_refits_and_marks_the_present_rate():
    estimator = GPHEstimator(CALVIN)
    slider = control(estimator, "Rate λ")
    assert estimator.result.distribution.rate == slider.value
    assert estimator.rate is None
    slider.value = 0.01
    curve, present = marks(estimator, "Distribution")[1], marks(estimator, "Convergence")[1]
    assert curve.y == pytest.approx(bathtub.fit_gph(CALVIN, rate=0.01).distribution.cdf(curve.x))
    assert (present.x[0], present.y[0]) == (0.01, estimator.result.largest_gap)
    estimator.rate = 5
    assert estimator.result.distribution.rate == slider.value == 5
    control(estimator, "Choose λ for me").value = True
    assert estimator.result.distribution.rate == bathtub.fit_gph(CALVIN).distribution.rate == slider.value


def test_the_result_does_not_depend_on_the_path():
    estimator = GPHEstimator(CALVIN, target="piecewise_weibull")
    for name, value in (
        ("data", NELSON),
        ("target", "empirical"),
        ("rate", 1e9),
        ("tail", "none"),
        ("rate", 0.02),
    ):
        setattr(estimator, name, value)
        page(estimator)
    direct = bathtub.fit_gph(NELSON, rate=0.02, tail="none")
    pd.testing.assert_frame_equal(estimator.to_dataframe("convergence"), direct.to_dataframe("convergence"))


@pytest.mark.parametrize(
    "source",
    [
        stats.lognorm(0.5, scale=40),
        bathtub.fit_piecewise_weibull(CALVIN),
        bathtub.fit_empirical(NELSON, "nelson_aalen", ties="one_by_one"),
        bathtub.PiecewiseWeibull([0.8, 3], [40, 5], [4]),
        bathtub.GPH(2, [0, 0.5, 0.5]),
    ],
    ids=lambda source: type(source).__name__,
)
def test_a_gph_of_a_distribution_or_a_fit(source):
    estimator = GPHEstimator(source)
    assert "bt-error" not in page(estimator)
    pd.testing.assert_frame_equal(run_code(estimator).to_dataframe(), estimator.to_dataframe())
