"""Forecasts beyond a fleet's records: the length of a year, the trend, slivers of exposure and single types."""

import re

import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub import DataError, FitWarning, FleetCounts, fit_fleet, read_fleet
from bathtub.data.advice import advice_of
from fleet_support import navy
from support import public
from trust.fleets import LIFE_CYCLE, SPARES, Fleet, growing, level, simulate_fleet
from widget_support import control, page, run_code, turn_to

UNITS = np.repeat(np.arange(20), 36)
MONTHS = np.tile(np.arange(1, 37), 20)
MONTHLY = pd.DataFrame({"unit": UNITS, "failures": (UNITS + MONTHS) % 4 // 2 * 2})  # 20 a month, in every month


def monthly_log(header, month):
    times = np.repeat((MONTHS - 0.5) * month, MONTHLY["failures"])
    failures = pd.DataFrame({"unit": np.repeat(UNITS, MONTHLY["failures"]), header: times, "events": 1})
    return pd.concat([failures, pd.DataFrame({"unit": range(20), header: 36 * month, "events": 0})])


@pytest.mark.parametrize(
    ("table", "arguments", "rate"),
    [
        (MONTHLY.assign(age=MONTHS / 12), {}, "a month"),
        (MONTHLY.assign(age=np.round(MONTHS / 12, 2)), {}, "a month"),
        (MONTHLY.assign(age=MONTHS / 12, exposure=1 / 12), {}, "a year"),
        (MONTHLY.assign(age=MONTHS / 12, exposure=300), {}, "per unit of exposure"),
        (MONTHLY.assign(age=MONTHS / 12).sample(frac=0.6, random_state=0), {}, "a month"),
        (MONTHLY.assign(**{"Age (months)": MONTHS}), {}, "a month"),
        (MONTHLY.assign(age_days=np.round(MONTHS * 30.44)), {}, "a month"),
        (MONTHLY.assign(age=MONTHS), {"period": 12}, "a month"),
        (monthly_log("time (days)", 30), {"period": 30}, "a month"),
        (monthly_log("time (h)", 730), {"period": 730}, "a month"),
    ],
)
def test_a_year_of_spares_is_a_year_whatever_the_rows(table, arguments, rate):
    fit = fit_fleet(read_fleet(table, **arguments))
    forecast = fit.spares()
    assert forecast.mean == pytest.approx(240, rel=0.15)
    assert "in 20 unit-years" in forecast.describe()
    assert f" {rate} (90%" in fit.describe()


def test_rows_that_are_given_count_as_the_years_that_they_cover():
    fit = fit_fleet(MONTHLY.assign(age=MONTHS / 12), "normal")
    assert "in 0.5 unit-years" in fit.spares(pd.DataFrame({"age": np.arange(1, 7) / 12})).describe()


@pytest.mark.parametrize(
    ("units", "ages"),
    [("aaaa", [0.3, 1.0, 1.45, 2.6]), ("abcd", [0.5, 1.25, 2.1, 3.3]), ("aabb", [12, 24, 12, 24])],
    ids=["irregular", "one row each", "far apart"],
)
def test_spares_ask_for_a_step_that_the_ages_do_not_show(units, ages):
    data = FleetCounts("pump", list(units), ages, [3, 5, 4, 6])
    with pytest.raises(DataError, match="step=") as raised:
        fit_fleet(data, "normal").spares()
    assert "“Span of a row”" in advice_of(raised.value).in_form
    assert read_fleet(data, step=0.5).step == 0.5


def test_ages_too_high_for_years_are_doubted_until_a_year_is_stated():
    data = read_fleet(MONTHLY.assign(age=MONTHS + 48))
    assert "period=12" in data.warnings[0]
    assert not read_fleet(data, period=12).warnings


def test_the_length_of_a_year_survives_saving_code_and_filters(tmp_path):
    data = read_fleet(MONTHLY.assign(age=MONTHS), period=12, where={"unit": [0, 1, 2]})
    estimator = bathtub.FleetEstimator(data, model="normal")
    estimator.save(tmp_path / "fleet.json")
    assert bathtub.load(tmp_path / "fleet.json").data.period == run_code(estimator).data.period == 12
    assert data != read_fleet(data, period=1)
    turn_to(estimator, "Spares")
    control(estimator, "Years ahead").value = 2
    assert "in 6 unit-years" in page(estimator)


def test_the_stock_follows_a_growing_rate():
    measured = SPARES.measure("Growing as age^1.5", samples=6)
    assert min(measured["Stock, 1 year"], measured["Stock, 3 years"]) >= 90
    assert measured["Warned"] == 0


def test_a_level_fleet_is_neither_overstocked_nor_warned():
    measured = SPARES.measure("Level, 1 a year", samples=6)
    assert min(measured["Stock, 1 year"], measured["Stock, 3 years"]) >= 90
    assert max(measured["Stock over need, 1 year"], measured["Stock over need, 3 years"]) <= 160
    assert measured["Warned"] == 0


def test_the_trend_leaves_the_curve_without_a_jump_and_finds_a_power_law():
    data, _ = simulate_fleet(Fleet(lambda ages: 50 * growing(ages)), np.random.default_rng(0))
    curve = fit_fleet(data).curve(ages=[10, 10.001, 13])["mean"]
    assert curve[10.001] == pytest.approx(curve[10], rel=0.001)
    assert curve[13] == pytest.approx(50 * growing(13), rel=0.1)


@pytest.mark.parametrize("whose", [{"unit": "A01"}, {"type": "B"}, {"type": "new"}])
def test_beyond_the_data_the_draws_agree_with_the_formulas(whose):
    fit = fit_fleet(bathtub.samples.simulated_fleet(), "normal")
    row = pd.DataFrame(whose | {"age": [40]})
    assert fit.spares(row).stock() == pytest.approx(fit.predict(row)["upper"][0], rel=0.02)


def test_a_sliver_of_exposure_at_the_last_age_does_not_swing_the_stock():
    data, _ = simulate_fleet(Fleet(level, units=40, age=3), np.random.default_rng(0))
    stock = fit_fleet(data).spares().stock()
    for failures in (0, 1):
        sliver = pd.DataFrame(
            {"type": "pump", "unit": ["0", "1"], "age": 4, "failures": [failures, 0], "exposure": 0.05}
        )
        assert fit_fleet(pd.concat([data.to_dataframe(), sliver])).spares().stock() == pytest.approx(stock, rel=0.15)


def test_the_valve_seats_need_the_same_stock_for_a_year_of_365_or_381():
    short, long = (fit_fleet(read_fleet(public("valve_seats"), period=days)).spares() for days in (365, 381))
    assert short.stock() == pytest.approx(long.stock(), rel=0.1)


def test_the_navys_later_ages_are_predicted_as_well_as_by_smoothing():
    scores = bathtub.compare_fleet_models(navy(), "later_ages", "negative_binomial").to_dataframe().iloc[0]
    assert scores["rmse"] <= 35.5
    assert 0.85 <= scores["coverage"] <= 0.95


def test_a_blended_forecast_is_one_distribution_in_predictions_chances_and_spares():
    fit = fit_fleet(navy())
    row = pd.DataFrame({"unit": ["s44"], "age": [30]})
    predicted = fit.predict(row).iloc[0]
    forecast = fit.spares(row)
    counts = np.arange(1500)
    chances = np.exp(fit.log_probability(pd.DataFrame({"unit": "s44", "age": 30, "failures": counts})))
    assert any("recent rates" in note for note in forecast.notes)
    assert (forecast.mean, chances @ counts) == pytest.approx((predicted["mean"],) * 2, rel=0.04)
    assert chances[counts <= predicted["upper"]].sum() == pytest.approx(0.95, abs=0.01)
    assert chances[counts <= forecast.stock()].sum() == pytest.approx(0.95, abs=0.01)


def test_a_single_type_is_described_by_its_own_curve():
    data, _ = simulate_fleet(Fleet(growing, units=60), np.random.default_rng(0))
    fit = fit_fleet(data)
    fewest, most = map(float, re.findall(r"about ([\d.]+)", fit.describe()))
    observed = data.to_dataframe().groupby("age")["failures"].mean()
    assert (fewest, most) == pytest.approx((observed[1], observed[10]), rel=0.2)
    pd.testing.assert_frame_equal(fit.curve(), fit.curve("pump"))
    assert fit.predict(pd.DataFrame({"age": [1]}))["mean"][0] == pytest.approx(fewest, rel=0.1)
    with pytest.warns(FitWarning, match="only one type"):
        fit.predict(pd.DataFrame({"type": ["fan"], "age": [1]}))


def test_the_life_cycles_usual_range_holds_where_many_counts_are_zero():
    assert LIFE_CYCLE.measure("20 units, 1 failure a year", samples=4)["Units in the range"] >= 88


@pytest.mark.parametrize(
    ("header", "period"), [("Age (quarters)", 4), ("age_quarters", 4), ("Age (quarter)", 4), ("Age (half-years)", 2)]
)
def test_a_header_may_count_the_ages_in_any_span_of_the_calendar(header, period):
    table = pd.DataFrame(
        [(unit, age, 1) for unit in "abc" for age in range(1, 9)], columns=["unit", header, "failures"]
    )
    assert bathtub.read_fleet(table).period == period


def test_a_header_with_an_unknown_unit_of_age_is_doubted():
    table = pd.DataFrame({"unit": "a", "Age (seasons)": [1, 2, 3], "failures": [2, 1, 3]})
    assert "their header says seasons" in bathtub.read_fleet(table).warnings[0]
