"""The lifetime estimators with units that entered late."""

import bqplot
import numpy as np
import pandas as pd
import pytest

from bathtub import GPHEstimator, Lifetimes, LifetimesEstimator, PhaseTypeEstimator, PiecewiseWeibullEstimator
from late_entry_support import WEIBULL, inspected, old_units, staggered, with_a_gap
from widget_support import control, marks, page, run_code

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

KINDS = [LifetimesEstimator, PiecewiseWeibullEstimator, GPHEstimator, PhaseTypeEstimator]


@pytest.mark.parametrize("kind", KINDS)
def test_the_code_keeps_the_entry_ages_groups_modes_and_warnings(kind):
    plain = old_units(30)
    data = Lifetimes(
        plain.time,
        plain.failed,
        entry=plain.entry,
        group=np.resize(["Acme", "O'Neil", "007"], len(plain)),
        mode=np.resize(["wear", "surge"], len(plain)),
        warnings=["Column 'qty' may hold counts."],
    )
    estimator = kind(data)
    result = run_code(estimator)
    pd.testing.assert_frame_equal(result.data.to_dataframe(), data.to_dataframe())
    pd.testing.assert_frame_equal(result.to_dataframe(), estimator.to_dataframe())
    assert result.warnings == estimator.result.warnings
    assert "may hold counts" in page(estimator)


@pytest.mark.parametrize("kind", [LifetimesEstimator, PiecewiseWeibullEstimator, PhaseTypeEstimator])
def test_intervals_with_late_entry_are_drawn_with_no_empirical_estimate(kind):
    estimator = kind(inspected(staggered(40)))
    assert "bt-error" not in page(estimator)
    assert "no empirical estimate" in page(estimator)
    pd.testing.assert_frame_equal(run_code(estimator).to_dataframe(), estimator.to_dataframe())


def test_the_gph_estimator_refuses_such_intervals_until_its_target_is_changed():
    estimator = GPHEstimator(inspected(staggered()))
    assert "both intervals and late entry" in page(estimator)
    control(estimator, "Target").value = "piecewise_weibull"
    assert "bt-error" not in page(estimator)


@pytest.mark.parametrize("make", [staggered, old_units, with_a_gap])
def test_the_empirical_points_and_steps_lie_on_the_true_life(make):
    data = make(20_000)
    estimator = PiecewiseWeibullEstimator(data, segments=1)
    points = next(mark for mark in marks(estimator, "Weibull plot") if isinstance(mark, bqplot.Scatter))
    *_, steps, _fit = marks(estimator, "Reliability")
    assert np.isin(points.x, data.time[data.failed]).all()
    assert np.exp(-points.y) == pytest.approx(WEIBULL.sf(points.x), abs=0.03)
    assert steps.y == pytest.approx(WEIBULL.sf(steps.x), abs=0.03)
    assert steps.x[0] == data.entry.min()


@pytest.mark.parametrize(
    ("kind", "chart"),
    [(PiecewiseWeibullEstimator, "Hazard"), (GPHEstimator, "Density"), (PhaseTypeEstimator, "Hazard")],
)
def test_unobserved_ages_are_shaded_until_the_data_change(kind, chart):
    estimator = kind(with_a_gap(30))
    shading = marks(estimator, chart)[0]
    assert np.unique(shading.x).tolist() == [50, 90]
    assert "No unit observed" in page(estimator)
    estimator.data = staggered(30)
    assert "No unit observed" not in page(estimator)
    assert shading.x.size == 0


def test_the_lifetimes_estimators_shading_gives_way_to_its_band():
    estimator = LifetimesEstimator(with_a_gap(30))
    shading, *others = marks(estimator, "Hazard")
    assert np.unique(shading.x).tolist() == [50, 90]
    assert "No unit observed" in page(estimator)
    estimator.data = staggered(30)
    assert "No unit observed" not in page(estimator)
    assert len(marks(estimator, "Hazard")) == len(others)
