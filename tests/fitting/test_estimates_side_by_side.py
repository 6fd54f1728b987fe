"""Table 6-1 and Fig. 6-1-1 of Kim & Yoon (1996)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import bathtub
from widget_support import chart_views, control

NELSON = bathtub.samples.nelson_group6()
PRINTED = pd.read_csv(Path(__file__).with_name("nelson_group6_printed.csv")).drop_duplicates("time", keep="last")


def test_the_table_has_the_papers_values():
    table = bathtub.fit_empirical(NELSON, "nelson_aalen", ties="one_by_one").to_dataframe("at_risk").set_index("time")
    at_failures = table.loc[PRINTED["time"]]
    # The paper adds up rounded steps.
    assert at_failures["cumulative_hazard"].tolist() == pytest.approx(PRINTED["cumulative_hazard"].tolist(), abs=1.5e-4)
    assert at_failures["cdf_nelson_aalen"].tolist() == pytest.approx(PRINTED["cdf_nelson_aalen"].tolist(), abs=1.5e-4)
    assert at_failures["cdf_reduced_sample"].tolist() == pytest.approx(PRINTED["cdf_reduced_sample"].tolist(), abs=1e-3)
    assert table.loc[[45, 378, 412, 1312, 5448], "at_risk"].tolist() == [64, 62, 61, 45, 1]
    assert table.loc[412, ["hazard", "jump"]].tolist() == pytest.approx([1 / 61, 1 / 63])
    assert table[["failures", "suspensions"]].sum().tolist() == [40, 24]


UNITS = st.lists(st.tuples(st.integers(0, 6), st.integers(1, 6), st.booleans()), min_size=1, max_size=15)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@given(UNITS, st.booleans())
def test_the_numbers_at_risk_are_those_of_counting(units, is_late):
    entry, span, failed = np.array(units).T
    entry = entry * is_late
    time = entry + span
    table = bathtub.fit_empirical(bathtub.Lifetimes(time, failed, entry=entry)).to_dataframe("at_risk")
    assert table["at_risk"].tolist() == [np.sum((entry < age) & (age <= time)) for age in table["time"]]
    assert table["suspensions"].tolist() == [np.sum((time == age) & (failed == 0)) for age in table["time"]]
    assert table["cdf_reduced_sample"].isna().all() == entry.any()
    if not entry.any():
        estimate = stats.ecdf(stats.CensoredData.right_censored(time, failed == 0))
        assert table["cdf_kaplan_meier"].tolist() == pytest.approx(estimate.cdf.evaluate(table["time"]))


def test_the_overlay_has_the_papers_three_estimates():
    steps, points, fitted = bathtub.fit_piecewise_weibull(NELSON)._chart("estimates").series
    assert steps.y[-1] == pytest.approx(0.6729, abs=1e-3)
    assert points.y[-1] == pytest.approx(0.7119, abs=2e-4)
    assert fitted.y == pytest.approx(stats.weibull_min.cdf(fitted.x, 1.1264, scale=3759.6), abs=1e-4)


@pytest.mark.parametrize("kind", [bathtub.PiecewiseWeibullEstimator, bathtub.GPHEstimator])
def test_a_switch_shows_the_estimates_where_the_data_have_them(kind):
    def labels():
        return {series.label for view in chart_views(estimator) for series in view.chart.series}

    three = {"Reduced sample", "Nelson–Aalen", "Piecewise Weibull"}
    estimator = kind(NELSON)
    assert not three & labels()
    switch = control(estimator, "Compare the estimates")
    switch.value = True
    assert three <= labels()
    estimator.data = bathtub.Lifetimes.from_intervals([0, 10, 20, 30], [10, 20, 30, np.inf], count=[3, 5, 6, 4])
    assert switch.disabled
    assert not three & labels()
    assert "at_risk" not in estimator.result.table_names
    estimator.close()
