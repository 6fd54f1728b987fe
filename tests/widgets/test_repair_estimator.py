import numpy as np
import pytest

import bathtub
from bathtub import RepairEstimator, RepairLog
from panel_support import User
from report_support import MARKUP
from widget_support import chart_views, control, field, page, sentence, turn_to, words_in_view

SAMPLE = bathtub.samples.simulated_repairs()

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def seen(bench):
    page(bench)
    return words_in_view(bench).splitlines()


def test_the_answer_follows_the_horizon_and_the_type():
    estimator = RepairEstimator()
    assert float(field(estimator, "Forecast horizon").value) == estimator.result.horizon
    field(estimator, "Forecast horizon").value = "365.25"
    expected = bathtub.fit_repairs(SAMPLE, 365.25)
    assert sentence(estimator) == expected.describe()
    control(estimator, "Type").value = "Screw"
    assert sentence(estimator) == f"Type Screw: {expected.groups['Screw'].describe()}"
    assert "LifetimesEstimator" in words_in_view(estimator)
    turn_to(estimator, "Timelines")
    (view,) = chart_views(estimator)
    assert sorted(view.chart.y.names.values()) == sorted(set(SAMPLE.unit[SAMPLE.type == "Screw"]))
    turn_to(estimator, "Types")
    assert f"runs from {expected.groups['Piston'].mtbf:.0f} days for “Piston”" in sentence(estimator)
    (points,) = chart_views(estimator)[1].chart.series
    assert points.x.tolist() == expected.to_dataframe("groups")["mtbf"].tolist()


def test_an_upload_resets_the_horizon_and_says_its_unit():
    estimator = RepairEstimator(horizon=365)
    user = User(estimator).upload(b"unit,hours,event\nA,12,Failure\nA,70,End\nB,65,End\n")
    assert "1 failure of 2 units; times in hours" in user.sees
    assert estimator.result.horizon == 10


def test_the_workbench_leads_to_the_gaps_only_where_there_is_no_trend_and_opens_them_once():
    bench = bathtub.Workbench()
    repairs = bench.show("RepairEstimator")
    assert "Life between repairs" not in seen(bench)
    control(repairs, "Type").value = "Screw"
    assert "Life between repairs" in seen(bench)
    for _ in range(2):
        control(repairs, "Life between repairs").click()
    assert isinstance(bench.estimator, bathtub.LifetimesEstimator)
    assert bench.estimator.data == SAMPLE.subset(SAMPLE.type == "Screw").gaps()
    assert len(bench.analyses) == 2


def test_the_workbench_leads_to_the_fleet_and_asks_for_a_year_if_it_must():
    log = RepairLog([*"aaabb"], [10, 50, 70, 30, 80], end=90, type=[MARKUP] * 3 + ["y"] * 2, time_unit="km")
    bench = bathtub.Workbench()
    repairs = bench.add("RepairEstimator", log)
    control(repairs, "Type").value = MARKUP
    turn_to(repairs, "Types")
    assert "<img" not in page(bench)
    assert "Take care with" in sentence(repairs)
    control(repairs, "Fleet model").click()
    assert "Fill in “Length of a year”" in page(bench)
    control(repairs, "Length of a year").value = "30"
    control(repairs, "Fleet model").click()
    assert isinstance(bench.estimator, bathtub.FleetEstimator)
    np.testing.assert_array_equal(bench.estimator.data.failures, [1, 1, 1, 1, 0, 1])
