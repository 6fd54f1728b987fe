import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import bathtub
from bathtub.context import muted
from bathtub.fitting.fleet.subsystems.convolution import Counts, add, matching_score_correlation, on_one_lattice
from bathtub.fitting.fleet.subsystems.dependence import common_correlation
from bathtub.fitting.fleet.subsystems.parts import Parts, counts_to_fit
from trust.fleets import Ships, simulate_ships

BUSY = Ships(ships=24, rate=10, year_sd=0.5)


def tabulated(distribution):
    return Counts(0, 1, distribution.pmf(np.arange(distribution.isf(1e-14) + 1)))


def variance(counts):
    return counts.chances @ (counts.values - counts.mean()) ** 2


def ships(case, seed=0):
    return simulate_ships(case, np.random.default_rng(seed))


def two_subsystems(case):
    return bathtub.read_fleet(ships(case)[0], where={"subsystem": [0, 1]})


@pytest.fixture(scope="module")
def busy():
    return bathtub.add_subsystems(bathtub.fit_fleet(ships(BUSY)[0], knots=3))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.1, 30), min_size=1, max_size=5), st.floats(0.1, 0.9))
def test_independent_poissons_and_negative_binomials_add_as_their_closed_forms(sizes, chance):
    for family in (stats.poisson, lambda size: stats.nbinom(size, chance)):
        total = add([tabulated(family(size)) for size in sizes])
        exact = family(sum(sizes))
        assert_allclose(total.chances, exact.pmf(total.values), atol=1e-12)
        assert total.quantile(0.95) == exact.ppf(0.95)


@pytest.mark.parametrize("rho", [0.2, 0.6, 0.95])
def test_nearly_normal_counts_add_as_correlated_normals_on_a_coarse_lattice(rho):
    scores = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    deviations = np.array([3000, 1000, 500])
    parts = on_one_lattice([np.round(1e5 + deviation * scores) for deviation in deviations], 2000)
    assert parts[0].step > 10
    exact = stats.norm(3e5, np.sqrt(rho * deviations.sum() ** 2 + (1 - rho) * deviations @ deviations))
    total = add(parts, rho)
    for level in (0.05, 0.5, 0.95, 0.99):
        stock = total.quantile(level)
        assert exact.cdf(stock) == pytest.approx(level, abs=0.002)
        assert total.cdf(stock - 1) < level <= total.cdf(stock) + 1e-9


def test_skewed_counts_add_as_a_simulated_copula_and_reach_the_measured_correlation():
    laws = [stats.nbinom(1, 0.3), stats.poisson(0.4), stats.nbinom(3, 0.2)]
    parts = [tabulated(law) for law in laws]
    rho = matching_score_correlation(parts, 0.5)
    total = add(parts, rho)
    deviations = np.array([law.std() for law in laws])
    assert rho > 0.53
    assert variance(total) == pytest.approx(0.5 * deviations.sum() ** 2 + 0.5 * deviations @ deviations, rel=0.002)
    scores = np.random.default_rng(0).multivariate_normal(np.zeros(3), rho + (1 - rho) * np.eye(3), 100_000)
    uniforms = stats.norm.cdf(scores).T
    sums = sum(np.searchsorted(law.cdf(np.arange(400)), each) for law, each in zip(laws, uniforms, strict=True))
    counts = np.arange(60)
    assert_allclose(total.cdf(counts), (sums[:, None] <= counts).mean(axis=0), atol=0.005)


@pytest.mark.parametrize("truth", [0, 0.5])
def test_the_correlations_interval_holds_the_truth_when_a_ships_years_go_together(truth):
    generator = np.random.default_rng(1)
    groups = np.repeat(np.arange(20), 6)
    held = []
    for _ in range(400):
        draws = generator.normal(size=(4, 20))[:, groups] + generator.normal(size=(4, groups.size))
        residuals = (np.sqrt(truth) * draws[0] + np.sqrt(1 - truth) * draws[1:]) * np.array([[1], [2], [4]])
        _, lower, upper = common_correlation(residuals, groups, np.array([0.05, 0.95]))
        held.append(lower <= truth <= upper)
    assert np.mean(held) == pytest.approx(0.9, abs=0.045)


def test_the_stock_is_between_the_two_wrong_answers_and_suffices_in_busy_years(busy):
    stocks = busy.to_dataframe("stocks").set_index("method")["stock"]
    assert stocks["independent"] < busy.stock() < stocks["sum_of_stocks"]
    rates = ships(BUSY)[1]
    futures = BUSY.counts(np.broadcast_to(rates, (4000, *rates.shape)), np.array([9]), np.random.default_rng(5))
    totals = futures.sum(axis=(1, 2, 3))
    # The forecast's spread holds that of the future, and some more for what is not known of the curves.
    assert totals.std() < np.sqrt(variance(busy._total)) < 1.5 * totals.std()
    assert np.sqrt(variance(busy._as_independent)) < totals.std()
    assert "fail together" in busy.describe()
    assert not busy.warnings


def test_the_tables_agree_with_each_subsystems_own_fit(busy):
    table = busy.to_dataframe("subsystems").set_index("subsystem")
    own = bathtub.fit_fleet(bathtub.read_fleet(ships(BUSY)[0], where={"subsystem": 2}), knots=3)
    assert table.loc["2"].tolist() == [own.data.failures.sum(), own.spares().mean, own.spares().stock()]
    distribution = busy.to_dataframe("distribution")
    assert distribution["failures"] @ distribution["probability"] == pytest.approx(busy.mean, rel=0.001)
    ages = busy.to_dataframe("ages").set_index(["subsystem", "age"])
    predicted = own.predict(pd.DataFrame({"age": np.arange(1, 9)}))
    assert_allclose(ages.loc["2", ["mean", "lower", "upper"]], predicted, rtol=0.02, atol=1)
    assert_allclose(ages.loc["", "mean"], ages.drop("")["mean"].groupby("age").sum(), rtol=1e-4)
    assert pickle.loads(pickle.dumps(busy)).describe() == busy.describe()


def test_the_range_by_age_holds_a_new_ships_count(busy):
    generator = np.random.default_rng(6)
    counts = BUSY.counts(BUSY.own_rates(4000, generator), np.arange(1, 9), generator).sum(axis=1)
    whole = busy.to_dataframe("ages").query("subsystem == ''")
    is_held = (whole["lower"].to_numpy() <= counts) & (counts <= whole["upper"].to_numpy())
    assert is_held.mean() >= 0.9
    # Nor is it wider than need be: a fit of the summed counts, which holds any dependence, gives about the same.
    direct = busy._parts.whole.predict(pd.DataFrame({"age": np.arange(1, 9)}))
    assert_allclose(whole["upper"], direct["upper"], rtol=0.1)


def test_a_lasting_ship_effect_counts_for_a_new_ship_and_not_for_a_known_one():
    fit = bathtub.fit_fleet(two_subsystems(Ships(ships=24, rate=10, ship_sd=0.6)), knots=3)
    with muted():
        known = bathtub.add_subsystems(fit)._correlation
    assert known.lower < 0 < known.upper
    with pytest.warns(bathtub.FitWarning, match="added as independent, but they fail together"):
        new = bathtub.add_subsystems(fit, pd.DataFrame({"unit": "new", "age": [1, 2]}), independent=True)
    assert new._correlation.lower > 0.4
    assert new.stock() == new.to_dataframe("stocks").set_index("method")["stock"]["independent"]


def test_busy_years_are_found_as_well_in_quarterly_rows():
    yearly = two_subsystems(Ships(ships=12, age=6, rate=6, year_sd=0.6))
    table = yearly.to_dataframe(by_subsystem=True)
    split = np.random.default_rng(3).multinomial(table["failures"], [0.25] * 4)
    ages = np.add.outer(table["age"].to_numpy(), [-0.75, -0.5, -0.25, 0])
    quarterly = table.loc[table.index.repeat(4)].assign(failures=split.ravel(), age=ages.ravel())
    found = [Parts(bathtub.fit_fleet(data, knots=2)).correlation("type") for data in (yearly, quarterly)]
    assert found[1].lower > 0
    assert found[1].estimate == pytest.approx(found[0].estimate, abs=0.05)


def test_too_few_counts_are_taken_to_fail_together_with_a_warning():
    with muted():
        forecast = bathtub.add_subsystems(two_subsystems(Ships(ships=1, age=4, rate=10)))
    assert any("It takes 6 unit-years" in warning for warning in forecast.warnings)
    stocks = forecast.to_dataframe("stocks").set_index("method")["stock"]
    assert forecast.stock() == pytest.approx(stocks["sum_of_stocks"], rel=0.05)
    assert all(forecast._chart(name).series for name in forecast.chart_names)


def test_where_the_exposure_is_hours_the_counts_by_age_are_those_of_a_usual_row():
    table = two_subsystems(Ships(ships=6, age=4, rate=10)).to_dataframe(by_subsystem=True)
    with muted():
        forecast = bathtub.add_subsystems(bathtub.fit_fleet(table.assign(exposure=3000), knots=2))
    means = forecast.to_dataframe("ages").query("subsystem == ''")["mean"]
    assert means.mean() == pytest.approx(table["failures"].sum() / 24, rel=0.15)
    assert forecast._chart("by_age").y.label == "Failures in an exposure of 3000"


def test_rare_subsystems_are_fitted_together_and_no_failure_is_lost():
    failures = [50, 0, 3, 4, *range(20, 34)]
    data = bathtub.FleetCounts("x", "a", 1, failures, subsystem=np.arange(len(failures)))
    counts, notes = counts_to_fit(data)
    assert len(counts) == 12
    assert counts["All others"] == 3 + 4 + 20 + 21 + 22 + 23
    assert sum(counts.values()) == sum(failures)
    assert "no failure of '1'" in notes[0]


def test_bad_input_is_named(busy):
    fit = busy._parts.whole
    with pytest.raises(bathtub.DataError, match="do not say which subsystem"):
        bathtub.add_subsystems(busy.subsystems["0"])
    with pytest.raises(bathtub.FitError, match="two subsystems"):
        bathtub.add_subsystems(bathtub.FleetCounts("x", "a", [1, 1, 2, 2], [5, 0, 9, 0], subsystem=["p", "q"] * 2))
    for arguments in ({"units": "nobody"}, {"years": 0}, {"service_level": 1}, {"independent": "yes"}):
        with pytest.raises(bathtub.DataError, match=next(iter(arguments))[:4]):
            bathtub.add_subsystems(fit, **arguments)
    for chart, options in (("at_age", {"age": 99}), ("every_age", {"subsystem": "radar"})):
        with pytest.raises(bathtub.DataError, match=f"{next(iter(options))} must"):
            busy.plot(chart, **options)
