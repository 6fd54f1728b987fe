"""`fit_repairs` against published values, closed forms and direct computations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

from bathtub import RepairLog, fit_repairs, samples
from bathtub.context import muted
from support import public

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

# Spread more evenly than at random, so that no interval is widened for clustering.
AGES = np.array([31, 52, 66, 79, 90, 101, 110, 119, 127, 135, 142, 149.0])


def summary_of(fit):
    return fit.to_dataframe().set_index("quantity")


def statistic(fit, test):
    return fit.to_dataframe("tests").set_index("test").at[test, "statistic"]


def test_the_valve_seats_have_the_function_of_r_and_the_published_power_law():
    fit = fit_repairs(public("valve_seats"))
    table = fit.to_dataframe("mcf")
    assert list(table) == ["time", "mcf", "standard_error", "lower", "upper"]
    values = table.set_index("time").loc[[377, 653], ["mcf", "standard_error"]]
    assert_allclose(values, [[0.658537, 0.131842], [1.542688, 0.311656]], rtol=0, atol=5e-7)
    assert fit.parameters["shape"] == pytest.approx(1.399579, abs=5e-7)
    assert fit.parameters["scale"] == pytest.approx(553.643, abs=5e-4)


def test_the_halfbeak_has_the_published_power_law_and_laplace_statistic_and_is_doubted():
    fit = fit_repairs(public("halfbeak"))
    assert dict(fit.parameters) == pytest.approx({"shape": 2.760310, "scale": 5.447256}, abs=5e-7)
    assert statistic(fit, "laplace") == pytest.approx(7.596, abs=5e-4)
    assert fit.describe().startswith("Failures are becoming more frequent")
    assert any("does not fit" in warning for warning in fit.warnings)


def test_one_unit_has_crows_estimates_and_his_exact_interval_for_the_shape():
    fit = fit_repairs(RepairLog("a", AGES, end=155))
    count = AGES.size
    shape = count / np.log(155 / AGES).sum()
    assert dict(fit.parameters) == pytest.approx({"shape": shape, "scale": 155 / count ** (1 / shape)})
    assert fit.mtbf == pytest.approx(155 / (count * shape))
    assert fit.forecast == pytest.approx(count * ((1 + fit.horizon / 155) ** shape - 1))
    exact = shape * stats.chi2(2 * count).ppf([0.05, 0.95]) / (2 * count)
    assert_allclose(summary_of(fit).loc["shape", ["lower", "upper"]], exact, rtol=3e-3)


def test_a_record_that_stops_at_a_failure_has_the_exact_intervals_and_laplace_test_for_that():
    fit = fit_repairs(RepairLog("a", AGES, end=AGES[-1]))
    count = AGES.size
    exact = fit.parameters["shape"] * stats.chi2(2 * count - 2).ppf([0.05, 0.95]) / (2 * count)
    assert_allclose(summary_of(fit).loc["shape", ["lower", "upper"]], exact, rtol=3e-3)
    assert statistic(fit, "laplace") == pytest.approx((AGES[:-1].mean() / AGES[-1] - 0.5) * np.sqrt(12 * (count - 1)))
    # The estimate over the true MTBF is the product of two independent gamma variables, over n².
    generator = np.random.default_rng(0)
    ratios = generator.gamma(count, size=400_000) * generator.gamma(count - 1, size=400_000) / count**2
    assert_allclose(fit.mtbf_interval, fit.mtbf / np.quantile(ratios, [0.95, 0.05]), rtol=5e-3)


def test_one_units_forecast_and_scale_are_those_of_a_simulated_posterior():
    fit = fit_repairs(RepairLog("a", AGES, end=155), 60)
    generator = np.random.default_rng(0)
    shapes = generator.gamma(AGES.size, size=400_000) / np.log(155 / AGES).sum()
    totals = generator.gamma(AGES.size, size=400_000)
    counts = generator.poisson(totals * ((215 / 155) ** shapes - 1))
    assert fit.forecast_interval == tuple(np.quantile(counts, [0.05, 0.95], method="inverted_cdf"))
    scales = np.quantile(155 / totals ** (1 / shapes), [0.05, 0.95])
    assert_allclose(summary_of(fit).loc["scale", ["lower", "upper"]], scales, rtol=1e-2)


def test_late_records_have_the_maximum_of_the_full_likelihood():
    log = samples.simulated_repairs()
    records = log.to_dataframe().groupby("unit")[["start", "end"]].first()
    assert records["start"].any()

    def loss(logs):
        shape, scale = np.exp(logs)
        rates = shape / scale * (log.time / scale) ** (shape - 1)
        expected = (records["end"] / scale) ** shape - (records["start"] / scale) ** shape
        return expected.sum() - np.nansum(log.failures * np.log(rates))

    best = optimize.minimize(loss, [0, 6], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12}).x
    assert_allclose(list(fit_repairs(log).parameters.values()), np.exp(best), rtol=1e-6)


def test_each_type_has_the_fit_of_its_own_rows():
    log = samples.simulated_repairs()
    fit = fit_repairs(log, 100, confidence_level=0.8)
    alone = fit_repairs(log.subset(log.type == "Piston"), 100, confidence_level=0.8)
    pd.testing.assert_frame_equal(fit.groups["Piston"].to_dataframe(), alone.to_dataframe())
    by_group = fit.to_dataframe("mcf_by_group").query("group == 'Piston'")
    assert_allclose(by_group.drop(columns="group"), alone.to_dataframe("mcf"))
    row = fit.to_dataframe("groups").set_index("group").loc["Piston"]
    assert (row["mtbf"], row["forecast_upper"]) == (alone.mtbf, alone.forecast_interval[1])


def test_the_charts_draw_the_tables():
    fit = fit_repairs(RepairLog("a", AGES, end=155))
    shape, scale = fit.parameters.values()
    band, steps, law = fit._chart("mcf").series
    assert_allclose(
        [steps.x[2::2], steps.y[2::2], band.upper[2::2]], fit.to_dataframe("mcf")[["time", "mcf", "upper"]].T
    )
    assert_allclose(law.y, (law.x / scale) ** shape, atol=1e-12)
    points, cumulative, present = fit._chart("growth").series
    assert_allclose(points.y, AGES / np.arange(1, AGES.size + 1))
    assert_allclose(cumulative.y, shape * present.y)
    assert present.y[-1] == pytest.approx(fit.mtbf)
    band, expected = fit._chart("forecast").series
    assert (expected.y[-1], band.lower[-1], band.upper[-1]) == (fit.forecast, *fit.forecast_interval)
    assert_allclose(fit._chart("timelines").series[-1].x, AGES)


@st.composite
def logs(draw):
    """Small logs of whole ages, so with ties, late starts, unobserved ages and failures at the records' ends."""
    rows = []
    for unit in range(draw(st.integers(2, 5))):
        start = draw(st.sampled_from([0, 0, 3, 12]))
        end = start + draw(st.integers(1, 9))
        ages = draw(st.lists(st.integers(start + 1, end), min_size=int(unit == 0), max_size=6))
        rows += [(unit, age, start, end) for age in [*ages, None]]
    return pd.DataFrame(rows, columns=["unit", "time", "start", "end"])


@settings(max_examples=25)
@given(logs(), st.sampled_from([2.0**-20, 2.0**30]))
def test_any_log_has_the_function_by_its_definition_and_the_same_answer_in_another_unit(rows, factor):
    with muted():
        fit = fit_repairs(RepairLog(rows.unit, rows.time, end=rows.end, start=rows.start), 2)
        scaled = RepairLog(rows.unit, rows.time * factor, end=rows.end * factor, start=rows.start * factor)
        rescaled = fit_repairs(scaled, 2 * factor)
    records = rows.groupby("unit").first()
    counts = pd.crosstab(rows.unit, rows.time).reindex(records.index, fill_value=0)
    ages = counts.columns.to_numpy()
    is_observed = (records[["start"]].to_numpy() < ages) & (ages <= records[["end"]].to_numpy())
    steps = counts.to_numpy().sum(axis=0) / is_observed.sum(axis=0)
    errors = np.cumsum(is_observed * (counts.to_numpy() - steps) / is_observed.sum(axis=0), axis=1)
    table = fit.to_dataframe("mcf")
    assert_allclose(table["mcf"], np.cumsum(steps))
    assert_allclose(table["standard_error"] ** 2, (errors**2).sum(axis=0), atol=1e-12)

    assert fit.to_dataframe("units")["expected"].sum() == pytest.approx(rows.time.count())
    assert fit.mtbf_interval[0] < fit.mtbf_interval[1]
    assert fit.to_dataframe("forecast")["upper"].is_monotonic_increasing
    assert rescaled.mtbf_interval == pytest.approx(np.multiply(fit.mtbf_interval, factor))
    assert rescaled.forecast_interval == fit.forecast_interval
    assert "nan" not in fit.describe()
    assert not np.isnan(summary_of(fit).loc[["mtbf", "forecast"]]).any(axis=None)
    assert all(fit._chart(name).series for name in fit.chart_names)


@pytest.mark.parametrize(("ages", "freedom"), [([30], 4), ([30, 70], 6), ([100], 2), ([50, 100], 4)])
def test_one_or_two_failures_have_the_exact_interval_of_a_constant_rate(ages, freedom):
    summary = summary_of(fit_repairs(RepairLog("a", ages, end=100)))
    exact = 200 / stats.chi2.ppf([0.95, 0.05], [freedom, 2 * len(ages)])
    assert_allclose(summary.loc[["mtbf", "scale"], ["lower", "upper"]], [exact, exact])
