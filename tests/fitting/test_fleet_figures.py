"""The splines, all the curves, the smoothers and the life cycle's steps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg

import bathtub
from bathtub.fitting.fleet.life_cycle import match_one_age
from fleet_support import simulate
from trust.fleets import basis

FLEET = simulate(np.random.default_rng(2), types=3, units=3)
SAMPLE = bathtub.samples.simulated_fleet()


@pytest.fixture(scope="module")
def normal():
    return bathtub.fit_fleet(FLEET, "normal", knots=4)


@pytest.fixture(scope="module")
def cycle():
    return bathtub.fit_life_cycle(SAMPLE, phases=6)


def lines(result, chart, **options):
    return {series.label: series for series in result._chart(chart, **options).series}


def test_the_basis_is_scipys_and_times_the_weights_it_gives_each_curve(normal):
    splines = normal.to_dataframe("basis").set_index("age")
    assert_allclose(splines, basis(splines.index, FLEET.age.min(), FLEET.age.max(), 4), atol=1e-12)
    splines = splines.loc[: normal._posterior.cells.frontier]
    for (_, kind, unit), weights in normal.to_dataframe("weights").groupby(["level", "type", "unit"]):
        curve = normal.curve(kind or None, unit or None).loc[splines.index]
        assert_allclose(splines @ weights["mean"].to_numpy(), curve["mean"])
        # At the first age only the first spline is above zero, so its weight is the curve there.
        assert_allclose(weights[["lower", "upper"]].iloc[0], curve[["lower", "upper"]].iloc[0], atol=1e-3)


def test_the_weights_of_counts_are_on_the_log_of_the_rate():
    fit = bathtub.fit_fleet(FLEET, knots=3)
    first = fit.to_dataframe("weights").query("unit == '1-2'").iloc[0]
    curve = fit.curve(unit="1-2").iloc[0]
    assert_allclose(np.exp([first["lower"], first["upper"]]), curve[["lower", "upper"]], rtol=1e-4)


def test_the_charts_draw_the_tables_weights_and_every_curve(normal):
    weights = normal.to_dataframe("weights").query("unit == '1-2'")
    drawn = lines(normal, "weights", unit="1-2")["Unit 1-2: weight"]
    assert_allclose([drawn.y, drawn.lower, drawn.upper], weights[["mean", "lower", "upper"]].T, atol=1e-3)
    curves = lines(normal, "every_curve")
    assert len(curves) == 1 + 3 + 9
    for label, whose in (("Fleet", {}), ("Type 2", {"type": 2}), ("Unit 0-1", {"unit": "0-1"})):
        assert_allclose(curves[label].y, normal.curve(**whose)["mean"])
    assert [label for label in lines(normal, "every_curve", type=1) if "Unit" in label] == [
        f"Unit 1-{number}" for number in range(3)
    ]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 99), min_size=1, max_size=12), st.integers(1, 15), st.floats(0.01, 1))
def test_the_smoothers_are_those_of_pandas_one_age_later(counts, window, alpha):
    ship = bathtub.FleetCounts("tug", "Ajax", np.arange(1, len(counts) + 1), counts)
    table = bathtub.smooth_counts(ship, window, alpha).to_dataframe("curves")
    series = pd.Series(counts, dtype=float)
    assert table["age"].tolist() == list(range(1, len(counts) + 2))
    assert_allclose(table["moving_average"], [np.nan, *series.rolling(window, min_periods=1).mean()], atol=1e-9)
    assert_allclose(table["exponential_smoothing"], [np.nan, *series.ewm(alpha=alpha, adjust=False).mean()], atol=1e-9)


def test_smoothing_pools_by_exposure_skips_gaps_and_scores_its_forecasts():
    data = bathtub.FleetCounts(["x", "y", "x", "x"], ["a", "b", "a", "a"], [1, 1, 2, 5], [2, 4, 6, 9], [1, 0.5, 1, 1])
    smoothed = bathtub.smooth_counts(data, 2, 1)
    assert_allclose(smoothed.to_dataframe("curves")["moving_average"], [np.nan, 4, 5, 7.5])
    assert_allclose(smoothed.to_dataframe()["estimate"], [7.5, 9, np.sqrt((4 + 16) / 2), np.sqrt((4 + 9) / 2)])
    assert "skipped" in smoothed.notes[0]
    assert "unit b at age 2, the moving average forecasts 8 " in bathtub.smooth_counts(data, unit="b").describe()


def test_a_sliver_at_the_last_age_gets_a_warning():
    with pytest.warns(bathtub.FitWarning, match="Age 3 was observed far less"):
        bathtub.smooth_counts(bathtub.FleetCounts("x", "a", [1, 2, 3], [2, 3, 1], [1, 1, 0.01]))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"window": 0}, "window must"),
        ({"alpha": 0}, "alpha must"),
        ({"alpha": 1.5}, "at most 1"),
        ({"type": 9}, "no type 9"),
        ({"type": 1, "unit": "0-1"}, "no unit '0-1'"),
    ],
)
def test_bad_arguments_of_smoothing_are_named(arguments, words):
    with pytest.raises(bathtub.DataError, match=words):
        bathtub.smooth_counts(FLEET, **arguments)


def test_the_tables_of_pi_and_t_give_back_the_curve_and_the_ages_means(cycle):
    table = cycle.to_dataframe("generator")
    generator = table.filter(like="to_").to_numpy()
    surviving = [(table["initial"] @ linalg.expm(generator * age)).sum() for age in range(32)]
    curve = cycle.to_dataframe("curve").set_index("age")
    assert_allclose(-2 * curve["expected"].sum() * np.diff(surviving), curve["fitted"], rtol=1e-6)
    for age, chain in cycle.to_dataframe("age_parameters").groupby("age"):
        assert (chain["initial"].cumsum() / chain["rate"]).sum() == pytest.approx(curve["expected"][age])


def test_the_three_methods_are_the_three_phase_type_fits(cycle):
    counts = SAMPLE.failures[SAMPLE.age == 3]
    drawn = lines(cycle, "methods", age=3)
    x = drawn["By bins"].x
    assert_allclose(drawn["By bins"].y, cycle.at_age(3).pdf(x))
    exact = bathtub.fit_life_cycle(SAMPLE.subset(SAMPLE.age < 5), 6, bins=None).at_age(3)
    assert_allclose(drawn["By exact values"].y, exact.pdf(x))
    matched = bathtub.match_moments(*(np.mean(counts**order) for order in (1, 2, 3)))
    assert_allclose(drawn["By three moments"].y, matched.pdf(x), atol=1e-9)


def test_moments_are_matched_with_zeros_and_a_method_that_cannot_fit_is_named():
    counts = np.array([0, 0, 1, 2, 7, 3, 3, 3])
    data = bathtub.FleetCounts("x", np.arange(8), [1] * 5 + [2] * 3, counts)
    life = match_one_age(data, 1)
    assert life.atom == pytest.approx(0.4)
    assert_allclose([life.moment(order) for order in (1, 2, 3)], [np.mean(counts[:5] ** order) for order in (1, 2, 3)])
    assert bathtub.fit_life_cycle(data, 2)._chart("methods").title.endswith("no fit by bins or by three moments")


def test_the_densities_and_the_mirrored_means(cycle):
    densities = lines(cycle, "densities")
    assert len(densities) == 31
    line = densities["Age 8"]
    assert integrate.simpson(line.y, x=line.x) == pytest.approx(cycle.at_age(8).cdf(line.x[-1]), abs=0.01)
    table = cycle.to_dataframe("curve")
    drawn = lines(cycle, "mirrored")
    assert_allclose(drawn["Their mirror image"].heights, table["expected"][::-1])
    assert_allclose(drawn["Their mirror image"].edges[[0, -1]], [31.5, 62.5])
    assert_allclose([drawn["Curve"].x[:31], drawn["Curve"].y[:31]], table[["age", "fitted"]].T)


def test_both_mirrorings_are_the_two_fits(cycle):
    plain = bathtub.fit_life_cycle(SAMPLE, phases=6, mirror=False)
    for fit in (cycle, plain):
        drawn = {label.partition(",")[0]: series.y for label, series in lines(fit, "mirroring").items()}
        assert_allclose(drawn["Mirrored"], cycle.to_dataframe("curve")["fitted"])
        assert_allclose(drawn["Not mirrored"], plain.to_dataframe("curve")["fitted"])
    assert "Their mirror image" not in lines(plain, "mirrored")


def test_a_curve_that_exists_only_mirrored_still_has_all_its_charts():
    fit = bathtub.fit_life_cycle(bathtub.FleetCounts("x", "a", [1, 2], [3, 0]), 2)
    assert all(fit._chart(name).series for name in fit.chart_names)
    assert not any(label.startswith("Not") for label in lines(fit, "mirroring"))
