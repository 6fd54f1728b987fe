"""Forecasts agree with published values, closed forms, convolution and simulation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import bathtub
from bathtub import DataError, Lifetimes, ParametricLife, samples
from family_oracles import quietly
from support import public
from trust.decisions import FORECASTS

WEIBULL = stats.weibull_min(2.5, scale=1000)


def forecast(*arguments, **settings):
    return quietly(*arguments, function=bathtub.forecast_failures, **settings)


def chances(life, ages, horizon):
    return 1 - life.sf(np.add(ages, horizon)) / life.sf(ages)


def convolved(probabilities):
    masses = np.ones(1)
    for probability in probabilities:
        masses = np.convolve(masses, [1 - probability, probability])
    return np.cumsum(masses)


def largest_gap(result, cdf):
    table = result.to_dataframe("distribution")
    return np.abs(table["service_level"] - cdf(table["failures"].to_numpy())).max()


def warns(result, words):
    return any(words in warning for warning in result.warnings)


class TestPublished:
    def test_bearing_cages(self):
        fit = quietly(bathtub.read_lifetimes(public("bearing_cage")), "weibull")
        assert forecast(fit.distribution, 300, fit.data).mean == pytest.approx(5.058, abs=5e-4)

    def test_warranty_returns(self):
        fit = quietly(bathtub.read_lifetimes(public("warranty_returns")), "weibull")
        assert fit.parameters == pytest.approx({"shape": 2.492775, "scale": 6.695053}, abs=5e-7)
        units = forecast(fit.distribution, 1, fit.data).to_dataframe("units")
        assert units["expected_failures"].tolist() == pytest.approx([11.762, 11.041, 5.789], abs=5e-4)


class TestKnownLife:
    @pytest.mark.parametrize("units", [1, 30, 5000, 2_000_000])
    def test_units_of_one_age_give_a_binomial(self, units):
        result = forecast(WEIBULL, 200, Lifetimes([600], [0], [units]))
        binomial = stats.binom(units, chances(WEIBULL, 600, 200))
        assert result.mean == pytest.approx(binomial.mean())
        assert result.interval == tuple(binomial.ppf([0.05, 0.95]))
        assert result.stock(0.999) == binomial.ppf(0.999)
        assert "taken as known" in result.describe()

    @pytest.mark.parametrize(
        "ages",
        [[100, 900, 2500], np.linspace(0, 1500, 800), [*[5000] * 10, *[1] * 1000], np.geomspace(1, 4000, 3000)],
        ids=["three", "even", "some sure to fail", "sketched"],
    )
    def test_units_of_many_ages_give_their_convolution(self, ages):
        exact = convolved(chances(WEIBULL, ages, 100))
        assert largest_gap(forecast(WEIBULL, 100, ages), exact.__getitem__) < 0.002

    def test_too_many_units_to_convolve_are_close_even_if_some_are_nearly_sure_to_fail(self):
        ages = [*[5000] * 10, *[1] * 4000]
        assert largest_gap(forecast(WEIBULL, 100, ages), convolved(chances(WEIBULL, ages, 100)).__getitem__) < 0.01

    def test_each_period_has_its_own_binomial(self):
        table = forecast(WEIBULL, 900, [400] * 200, periods=3).to_dataframe("periods")
        by_then = chances(WEIBULL, 400, np.array([300, 600, 900]))
        within = stats.binom(200, np.diff(by_then, prepend=0))
        np.testing.assert_allclose(table["failures"], within.mean())
        np.testing.assert_array_equal(table[["lower", "upper"]].T, within.ppf([[0.05], [0.95]]))
        np.testing.assert_array_equal(table["stock"], stats.binom(200, by_then).ppf(0.95))

    def test_units_are_ranked_under_their_names_with_their_remaining_lives(self):
        table = forecast(WEIBULL, 100, {"new": 0, "old": 1500, "used": 400}).to_dataframe("units")
        assert table["unit"].tolist() == ["old", "used", "new"]
        ages = table["age"].to_numpy()
        np.testing.assert_allclose(table["failure_chance"], chances(WEIBULL, ages, 100))
        for column, share in {"remaining_life": 0.5, "lower": 0.05, "upper": 0.95}.items():
            np.testing.assert_allclose(table[column], WEIBULL.isf((1 - share) * WEIBULL.sf(ages)) - ages, rtol=0.01)

    def test_many_units_are_interpolated_closely(self):
        ages = np.random.default_rng(0).uniform(0, 2000, 20_000)
        result = forecast(WEIBULL, 100, ages, warranty=1500)
        exact = np.where(ages < 1500, chances(WEIBULL, ages, np.minimum(100, 1500 - ages)), 0)
        table = result.to_dataframe("units").sort_values("unit")
        np.testing.assert_allclose(table["failure_chance"], exact, atol=1e-4)
        assert result.mean == pytest.approx(exact.sum(), rel=1e-5)

    def test_a_unit_that_may_never_fail_has_no_median_remaining_life(self):
        life = ParametricLife("defective_weibull", shape=2, scale=100, fraction=0.3)
        row = forecast(life, 50, [10]).to_dataframe("units").iloc[0]
        assert np.isfinite(row["lower"])
        assert row["remaining_life"] == np.inf

    def test_usage_turns_calendar_time_into_age(self):
        monthly = forecast(WEIBULL, 12, [300] * 50, usage=40)
        assert monthly.mean == pytest.approx(50 * chances(WEIBULL, 300, 480))
        assert monthly.to_dataframe("periods")["end"].tolist() == list(range(1, 13))

    def test_shipments_start_new_at_the_beginning_of_their_periods(self):
        result = forecast(WEIBULL, 600, [], shipments=[100, 0, 50], warranty=500)
        assert result.mean == pytest.approx(100 * WEIBULL.cdf(500) + 50 * WEIBULL.cdf(200))

    @given(st.lists(st.floats(0, 3000), min_size=1, max_size=8), st.floats(1, 3000), st.booleans())
    def test_the_tables_agree_with_one_another(self, ages, horizon, replaced):
        result = forecast(WEIBULL, horizon, ages, replaced=replaced, periods=4)
        periods = result.to_dataframe("periods")
        assert periods["failures"].sum() == pytest.approx(result.mean, abs=1e-9)
        assert periods["stock"].is_monotonic_increasing
        assert periods["stock"].iloc[-1] == result.stock() <= result.stock(0.99)
        assert replaced or result.stock(0.9999) <= len(ages)
        assert result.to_dataframe("units")["expected_failures"].sum() <= result.mean + 1e-9


def simulated_failures(life, ages, edges, warranty, runs=4000):
    """Each run's failures in each period. A unit that is yet to be shipped has an age below zero."""
    generator = np.random.default_rng(0)
    ages = np.tile(ages, (runs, 1))
    times = life.isf(life.sf(ages) * generator.random(ages.shape)) - ages
    counts = np.zeros((runs, len(edges)))
    while (times < edges[-1]).any():
        counts += ((times[:, :, None] <= edges) & (ages + times <= warranty)[:, :, None]).sum(axis=1)
        times = times + life.rvs(size=times.shape, random_state=generator)
    return np.diff(counts, prepend=0)


class TestReplacements:
    def test_a_constant_hazard_gives_a_poisson(self):
        result = forecast(stats.expon(scale=100), 350, [0, 20, 500], replaced=True)
        assert largest_gap(result, stats.poisson(10.5).cdf) < 0.005

    @pytest.mark.parametrize("warranty", [np.inf, 2000])
    @pytest.mark.parametrize("shape", [0.6, 2.5, 8])
    def test_a_simulated_fleet_agrees(self, shape, warranty):
        life = stats.weibull_min(shape, scale=1000)
        ages = np.linspace(0, 1000, 12)
        limit = {"warranty": warranty} if np.isfinite(warranty) else {}
        result = forecast(life, 3000, ages, shipments=[0, 4, 4], replaced=True, **limit)
        counts = simulated_failures(life, [*ages, *[-1000] * 4, *[-2000] * 4], [1000, 2000, 3000], warranty)
        totals = np.sort(counts.sum(axis=1))
        table = result.to_dataframe("periods")
        np.testing.assert_allclose(table["failures"], counts.mean(axis=0), rtol=0.025)
        np.testing.assert_allclose(table[["lower", "upper"]].T, np.quantile(counts, [0.05, 0.95], axis=0), atol=1)
        assert largest_gap(result, lambda counts: np.searchsorted(totals, counts, side="right") / totals.size) < 0.03

    def test_leaving_them_out_is_warned_of_where_they_matter(self):
        assert warns(forecast(WEIBULL, 2000, [0]), "not replaced")
        assert not forecast(WEIBULL, 200, [0]).warnings

    def test_an_endless_horizon_is_refused(self):
        with pytest.raises(DataError, match="Shorten the horizon"):
            forecast(WEIBULL, 1e7, [0], replaced=True)


class TestFits:
    def test_an_exponential_fit_mixes_binomials_over_a_gamma(self):
        data = Lifetimes([100, 250, 400, 400], [1, 1, 1, 0], [1, 1, 1, 20])
        result = forecast(quietly(data, "exponential"), 300)
        # The records end at a failure, so the rate has a gamma posterior of shape 3, scaled by the time on test.
        rates = stats.gamma(3, scale=1 / 8750).ppf((np.arange(20_000) + 0.5) / 20_000)
        totals = stats.binom(20, -np.expm1(-300 * rates[:, None]))
        assert result.mean == pytest.approx(20 * (1 - (1 + 300 / 8750) ** -3), rel=0.005)
        assert largest_gap(result, lambda counts: totals.cdf(counts).mean(axis=0)) < 0.003

    @pytest.mark.parametrize(("case", "samples"), [("Weibull 2.5, fitted as one", 150), ("Weibull 2.5", 60)])
    def test_with_few_failures_the_interval_covers_where_the_plug_in_does_not(self, case, samples):
        figures = FORECASTS.measure(case, 5, samples=samples)
        assert figures["Interval"] >= 85
        assert figures["Stock"] >= 90
        assert figures["Plug-in's interval"] < 75

    @pytest.mark.parametrize(
        "fit",
        [
            lambda data: bathtub.fit_failure_modes(data),
            lambda data: bathtub.fit_piecewise_weibull(data, segments=1),
            lambda data: bathtub.fit_piecewise_weibull(data, segments=2),
            lambda data: bathtub.fit_piecewise_weibull(data, segments=1, method="regression"),
        ],
        ids=["modes", "one segment", "two segments", "regression"],
    )
    def test_other_fits_pass_on_their_uncertainty(self, fit):
        life = quietly(samples.simulated_pumps(), function=fit)
        many = Lifetimes([4000], [0], [100_000])
        lower, upper = forecast(life, 1000, many).interval
        known = life.mission([1000], 4000).iloc[0]
        np.testing.assert_allclose([lower, upper], 1e5 * (1 - known[["upper", "lower"]].to_numpy()), rtol=0.08)

    def test_a_fit_with_no_uncertainty_to_pass_on_is_warned_of(self):
        fit = quietly(samples.nelson_group6(), 2, function=bathtub.fit_phase_type)
        assert warns(forecast(fit, 100), "taken as exact")
        system = quietly([fit, WEIBULL], function=bathtub.analyse_system)
        assert warns(forecast(system, 10, [0]), "taken as exact")
        assert not forecast(bathtub.analyse_system([WEIBULL, WEIBULL]), 10, [0]).warnings

    def test_a_forecast_far_beyond_the_data_is_warned_of(self):
        fit = quietly(Lifetimes([*WEIBULL.ppf(np.arange(1, 9) / 100), 380], [1] * 8 + [0], [1] * 8 + [92]), "weibull")
        assert not forecast(fit, 50).warnings
        assert warns(forecast(fit, 400), "highest age observed")

    def test_the_fits_warnings_pass_on(self):
        data = Lifetimes([100, 200, 300, 400], [1, 1, 1, 0], warnings=["A column was ignored."])
        assert "A column was ignored." in forecast(quietly(data, "weibull"), 10).warnings

    def test_no_failure_and_a_given_shape_still_bound_the_stock(self):
        fit = quietly(Lifetimes([1000], [0], [50]), shape=2)
        assert 0 < forecast(fit, 1000).stock() < 15


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"ages": None}, "give the ages"),
        ({"ages": []}, "No unit is still working"),
        ({"ages": [-1]}, "negative"),
        ({"ages": pd.Series([1, np.nan])}, "finite"),
        ({"ages": "old"}, "ages must be numbers"),
        ({"horizon": 0}, "horizon"),
        ({"usage": -1}, "usage"),
        ({"periods": 0}, "periods"),
        ({"shipments": [1, 2, 3], "periods": 2}, "at most one for each period"),
        ({"shipments": -5}, "negative"),
        ({"warranty": 0}, "warranty"),
        ({"replaced": "no"}, "True or False"),
        ({"service_level": 95}, "service_level"),
        ({"fit": samples.calvin()}, "a fit or a distribution"),
        ({"fit": stats.uniform(0, 50)}, "all have failed by 100"),
    ],
)
def test_nonsense_is_named(settings, words):
    with pytest.raises(DataError, match=words):
        bathtub.forecast_failures(**{"fit": WEIBULL, "horizon": 10, "ages": [100]} | settings)


def test_data_in_which_every_unit_failed_have_nothing_to_forecast():
    with pytest.raises(DataError, match="No unit is still working"):
        forecast(quietly(samples.calvin(), "weibull"), 100)


def test_ages_in_another_unit_are_refused():
    fit = quietly(Lifetimes([100, 200, 300], unit="h"), "weibull")
    with pytest.raises(DataError, match="in km and the life is in h"):
        forecast(fit, 10, Lifetimes([5], [0], unit="km"))


def test_an_ended_warranty_gives_a_plain_answer():
    result = forecast(WEIBULL, 10, [500], warranty=100)
    assert (result.mean, result.stock()) == (0, 0)
    assert result.describe().startswith("The warranty has ended")
    assert result.to_html()
