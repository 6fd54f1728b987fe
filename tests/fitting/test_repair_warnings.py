"""What `fit_repairs` says when it cannot tell, and how often it is wrong."""

import numpy as np
import pytest

from bathtub import DataError, FitError, RepairLog, fit_repairs, samples
from trust.repairs import REPAIRS, Fleet, false_alarms, simulate

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

EVEN = np.arange(5, 200, 10.0)


def warnings_of(log, horizon=None):
    return " ".join(fit_repairs(log, horizon).warnings)


def test_sound_data_get_no_warning_and_a_far_forecast_does():
    log = samples.simulated_repairs()
    assert warnings_of(log, 365) == ""
    assert "The forecast reaches 5000 days ahead" in warnings_of(log, 5000)
    assert "no upper limit" in fit_repairs(log, 1e300).describe()
    assert fit_repairs(log, 1e-300).forecast_interval == (0, 0)


@pytest.mark.parametrize("horizon", [0, -1, np.inf, "1 year"])
def test_a_horizon_must_be_a_time(horizon):
    with pytest.raises(DataError, match="horizon must be"):
        fit_repairs(samples.simulated_repairs(), horizon)


def test_no_failure_gives_a_bound_and_two_give_a_constant_rate():
    with pytest.raises(FitError, match=f"MTBF is above {900 / -np.log(0.05):.0f} h"):
        fit_repairs(RepairLog(["a", "b"], [None, None], end=450, time_unit="h"))
    fit = fit_repairs(RepairLog("a", [30, 70], end=100))
    assert dict(fit.parameters) == pytest.approx({"shape": 1, "scale": 50})
    assert "assumed to be constant" in fit.warnings[0]
    assert "cannot show a trend" in fit.describe()


def test_a_type_that_never_failed_has_a_bound_and_no_fit():
    fit = fit_repairs(RepairLog([*"aaab"], [20, 50, 70, None], end=100, type=[*"xxxy"]))
    assert list(fit.groups) == ["x"]
    assert fit.to_dataframe("groups").at[1, "mtbf_lower"] == pytest.approx(100 / -np.log(0.05))


def test_a_bathtub_is_not_called_steady():
    ages = np.concatenate([np.linspace(1, 30, 25), [70, 100, 130], np.linspace(170, 199, 25)])
    fit = fit_repairs(RepairLog("a", ages, end=200))
    assert "does not fit" in fit.warnings[0]
    assert "not steadily" in fit.describe()
    assert not any("lives of parts" in note for note in fit.notes)


def test_only_a_steady_rate_leads_on_to_the_gaps():
    steady = fit_repairs(RepairLog("a", EVEN, end=200))
    improving = fit_repairs(RepairLog("a", EVEN**3 / 200**2, end=200))
    assert "gaps()" in steady.notes[-1]
    assert "less frequent (trend" in improving.describe()
    assert "gaps()" not in " ".join(improving.notes)


def test_ages_that_nobody_saw_are_named_and_left_out_of_the_drawn_law():
    ages = EVEN[(EVEN > 50) & ((EVEN < 100) | (EVEN > 150))]
    is_late = ages > 100
    fit = fit_repairs(RepairLog(is_late * 1, ages, end=np.where(is_late, 200, 100), start=np.where(is_late, 150, 50)))
    assert "from 0 to 50 and from 100 to 150" in fit.warnings[0]
    assert fit._chart("mcf").series[-1].y[-1] == pytest.approx(ages.size)


def test_a_late_record_whose_rate_plunges_has_no_scale_but_still_a_forecast():
    fit = fit_repairs(RepairLog("a", 1000 + EVEN**2 / 200, start=1000, end=1200))
    assert fit.parameters["shape"] < 0
    assert np.isnan(fit.parameters["scale"])
    assert "no scale" in " ".join(fit.warnings)
    assert 0 < fit.forecast < fit.horizon / 10


def test_a_failure_at_age_zero_counts():
    fit = fit_repairs(RepairLog([*"aaab"], [0, 40, 90, 60], end=100))
    assert fit.to_dataframe("mcf").loc[0, ["time", "mcf"]].tolist() == [0, 0.5]
    assert fit.parameters["shape"] == pytest.approx(4 / np.log(100 / np.array([20, 40, 90, 60])).sum())


def test_a_retired_unit_is_left_out_of_the_forecast():
    born = ["2020-01-01", "2020-01-01", "2020-01-11", "2020-01-01"]
    fit = fit_repairs(RepairLog([*"aabc"], [20, 70, 50, 30], end=[100, 100, 90, 40], in_service=born))
    forecasts = fit.to_dataframe("units").set_index("unit")["forecast"]
    assert forecasts["c"] == 0
    assert forecasts.sum() == pytest.approx(fit.forecast)
    assert "among the 2 units" in fit.describe()


def test_doubts_about_the_log_itself():
    assert "over the calendar" in warnings_of(RepairLog("a", EVEN, end=200, from_new=False))
    yearly = RepairLog(np.repeat(np.arange(10), 5), np.tile(np.arange(1, 6), 10), end=5.5, time_unit="years")
    assert "rounded to steps of 1 year" in warnings_of(yearly)
    assert "come in clusters" in warnings_of(RepairLog("a", EVEN, failures=5, end=200))


def test_old_units_that_are_worse_raise_no_trend_but_a_warning():
    log, _, _ = simulate(Fleet(100, 40, shape=1, rates="by age", records="late"), np.random.default_rng(0))
    fit = fit_repairs(log)
    assert "could be chance" in fit.describe()
    assert "more than their age" in " ".join(fit.warnings)


@pytest.mark.parametrize("name", ["20 units, rates differ threefold", "10 units, clustered gaps"])
def test_false_alarms_stay_under_a_tenth(name):
    generator = np.random.default_rng(2)
    assert np.mean([false_alarms(REPAIRS.cases[name], generator)["False trend"] for _ in range(150)]) < 0.1


def test_intervals_cover_when_units_differ_and_records_begin_late():
    # Of 100 logs, a true 90% falls below 82% once in 200 times.
    shares = REPAIRS.measure("20 units, late records", samples=100)
    assert shares[["Shape", "Scale", "MTBF", "Forecast", "MCF"]].min() >= 82
    assert shares[["Shape", "MTBF", "Forecast"]].max() < 99


def test_types_that_age_differently_are_told_apart():
    def log(power):
        ages = np.append(EVEN, 200 * (EVEN / 200) ** power)
        return RepairLog(np.repeat(["a", "b"], EVEN.size), ages, end=200, type=np.repeat(["x", "y"], EVEN.size))

    assert "types age differently" in warnings_of(log(1 / 4))
    assert warnings_of(log(1)) == ""


def test_a_shape_that_rests_on_comparing_the_units_is_said_to():
    young_and_old = RepairLog(
        np.repeat(["a", "b"], EVEN.size),
        np.append(EVEN + 200, EVEN + 900),
        start=np.repeat([200, 900], EVEN.size),
        end=np.repeat([400, 1100], EVEN.size),
    )
    assert "rests mostly on comparing old units with young ones" in warnings_of(young_and_old)


@pytest.mark.parametrize("rounding", [np.floor, np.round, np.ceil])
def test_a_steady_rate_logged_by_the_month_fits_the_power_law(rounding):
    ages = rounding(np.linspace(0.01, 13.99, 280))
    fit = fit_repairs(RepairLog(np.arange(ages.size) % 40, ages, end=14))
    assert "does not fit" not in " ".join(fit.warnings)


def test_a_bathtub_logged_by_the_month_does_not():
    ages = np.repeat(np.arange(1, 13), [40, 20, 10, 5, 5, 5, 5, 5, 5, 10, 20, 40])
    assert "does not fit" in warnings_of(RepairLog(np.arange(ages.size) % 40, ages, end=12))


def test_a_lopsided_bathtub_is_not_simply_called_improving():
    ages = np.concatenate([np.linspace(0.1, 30, 60), [70, 100, 130], np.linspace(180, 199, 15)])
    words = fit_repairs(RepairLog("a", ages, end=200)).describe()
    assert "less frequent on the whole" in words
    assert "the latest trend may differ" in words


def test_a_forecast_far_above_any_rate_that_was_seen_is_doubted():
    surge = RepairLog("a", np.linspace(180, 199, 12), end=200)
    assert "rise more than 3-fold" in warnings_of(surge, 50)
    assert warnings_of(surge, 5) == ""


def test_a_type_that_is_retired_says_so_of_its_own_forecast():
    ends = np.repeat([1000, 1000, 300, 400], EVEN.size)
    units = np.repeat([*"abcd"], EVEN.size)
    types = np.where(ends == 1000, "new", "old")
    fit = fit_repairs(
        RepairLog(units, np.tile(EVEN, 4) * ends / 200, end=ends, type=types, in_service="2020-01-01"), 50
    )
    assert "count 2 units that the fit of all types leaves out as retired" in fit.groups["old"].warnings[0]
    assert fit.to_dataframe("groups")["doubtful"].tolist() == [False, True]


def test_records_that_end_a_few_days_apart_are_not_quietly_retired():
    def log(ends):
        return RepairLog(np.arange(EVEN.size) % 4, EVEN, end=np.tile(ends, 5), in_service="2020-01-01")

    assert "as retired, 2 units last seen within 31 days" in warnings_of(log([200, 200, 199, 197]))
    assert "retired" not in warnings_of(log([300, 300, 199, 197]))


def test_a_trend_that_was_found_is_not_said_to_go_unseen():
    assert "size of the trend is very uncertain" in warnings_of(RepairLog("a", [80, 86, 91, 95, 98], end=100))
    assert "can go unseen" in warnings_of(RepairLog("a", [10, 30, 50, 70, 90], end=100))


def test_a_bathtub_too_small_for_the_test_of_fit_is_not_blamed_on_the_repairs_alone():
    ages = np.append(np.linspace(1, 10, 7), np.linspace(190, 199, 7))
    assert "the power law cannot follow" in warnings_of(RepairLog("a", ages, end=200))


@pytest.mark.parametrize(("unit", "words"), [("years", "1 year,"), ("h", "1 h,"), (None, "1 time unit,")])
def test_a_horizon_of_one_is_singular(unit, words):
    assert f"In the next {words}" in fit_repairs(RepairLog("a", EVEN, end=200, time_unit=unit), 1).describe()


def test_one_bad_unit_among_good_ones_is_pointed_out():
    lemon = RepairLog(["a"] * EVEN.size + [*"bcdefgh"], [*EVEN, *[None] * 7], end=200)
    alike = RepairLog(np.arange(EVEN.size) % 8, EVEN, end=200)
    assert "rates differ widely" in " ".join(fit_repairs(lemon).notes)
    assert "rates differ widely" not in " ".join(fit_repairs(alike).notes)
