"""The likelihood and its maxima agree with scipy, however the data were observed and written down."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from bathtub import Lifetimes, ParametricLife
from bathtub.distributions.families import FAMILIES
from bathtub.fitting.families.sample import Sample
from family_oracles import COMPOUND, OBSERVATIONS, SIMPLE, climb, log_likelihood, quietly, seen_as

TRUTHS = {
    "weibull": {"shape": 1.7, "scale": 900},
    "exponential": {"scale": 900},
    "lognormal": {"mu": 6.5, "sigma": 0.8},
    "loglogistic": {"shape": 2.5, "scale": 900},
    "gamma": {"shape": 3, "scale": 300},
    "normal": {"mean": 900, "std": 200},
    "threshold_weibull": {"shape": 1.8, "scale": 600, "threshold": 400},
    "competing_weibulls": {"shape_1": 0.7, "scale_1": 2000, "shape_2": 5, "scale_2": 1000},
    "weibull_mixture": {"shape_1": 4, "scale_1": 1000, "shape_2": 2, "scale_2": 300, "weight": 0.65},
    "defective_weibull": {"shape": 2.5, "scale": 500, "fraction": 0.7},
}
SEEDS = st.integers(0, 10_000)


def simulated(family, observation, size=150, seed=0):
    generator = np.random.default_rng(seed)
    times = ParametricLife(family, **TRUTHS[family]).rvs(size, generator)
    return seen_as(observation, np.clip(times, 1e-3, 1e4), generator)


def rewritten(data, rows=slice(None), unit=1.0, count=None):
    entry = None if data.entry is None else data.entry[rows] * unit
    count = data.count[rows] if count is None else count
    return Lifetimes.from_intervals(data.lower[rows] * unit, data.upper[rows] * unit, count, entry=entry)


def b_lives(fit):
    return fit.b_lives([1, 10, 50])[["life", "lower", "upper"]].to_numpy()


@pytest.mark.parametrize("observation", OBSERVATIONS)
@pytest.mark.parametrize("family", SIMPLE)
def test_a_simple_family_has_the_maximum_that_scipy_finds_from_the_truth(family, observation):
    data = simulated(family, observation, size=40)
    names = list(TRUTHS[family])

    def height(logs):
        return log_likelihood(family, dict(zip(names, np.exp(logs), strict=True)), data)

    logs, highest = climb(height, np.log([*TRUTHS[family].values()]))
    fit = quietly(data, family)
    assert fit.log_likelihood == pytest.approx(highest, abs=1e-7)
    assert [fit.parameters[name] for name in names] == pytest.approx(np.exp(logs), rel=1e-5)
    assert fit.aic == pytest.approx(2 * len(names) - 2 * highest)


@pytest.mark.parametrize("observation", ["right", "left", "interval"])
def test_the_lognormal_matches_scipys_own_fit_to_censored_data(observation):
    def search(function, start, args, disp):
        return optimize.fmin(function, start, args, xtol=1e-8, ftol=1e-10, disp=0)

    data = simulated("lognormal", observation, size=40)
    with np.errstate(divide="ignore"):
        logs = stats.CensoredData(interval=np.log([data.lower, data.upper]).T)
    mu, sigma = stats.norm.fit(logs, loc=6, scale=1, optimizer=search)
    assert quietly(data, "lognormal").parameters == pytest.approx({"mu": mu, "sigma": sigma}, rel=1e-6)


@pytest.mark.parametrize("observation", ["right", "interval", "counts", "late entry"])
@pytest.mark.parametrize("family", COMPOUND)
def test_a_compound_family_has_a_maximum_that_is_no_lower_than_the_one_near_the_truth(family, observation):
    data = simulated(family, observation)
    names = list(TRUTHS[family])

    def loss(logs):
        return min(-log_likelihood(family, dict(zip(names, np.exp(logs), strict=True)), data), 1e9)

    nearest = optimize.minimize(loss, np.log([*TRUTHS[family].values()]), method="SLSQP", tol=1e-9)
    fit = quietly(data, family)
    assert fit.log_likelihood == pytest.approx(log_likelihood(family, fit.parameters, data), abs=1e-8)
    assert fit.log_likelihood > -nearest.fun - 1e-5


def test_the_weights_are_akaikes_with_the_correction_for_a_small_sample():
    data = simulated("weibull", "right", size=20)
    table = quietly(data, ["weibull", "exponential", "lognormal"]).to_dataframe("families")
    counts = np.array([len(TRUTHS[family]) for family in table["family"]])
    aicc = -2 * table["log_likelihood"] + 2 * counts * 20 / (20 - counts - 1)
    weights = np.exp(-aicc / 2)
    np.testing.assert_allclose(table["weight"], weights / weights.sum())
    assert table["weight"].is_monotonic_decreasing


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=5)
@given(seed=SEEDS, observation=st.sampled_from(OBSERVATIONS[1:]), unit=st.sampled_from([1e-6, 1 / 24, 1e9]))
def test_the_unit_of_time_only_scales_the_lives(family, seed, observation, unit):
    data = simulated(family, observation, size=60, seed=seed)
    fit = quietly(data, family)
    scaled = quietly(rewritten(data, unit=unit), family)
    exact_failures = data.count @ (data.lower == data.upper)
    assert scaled.log_likelihood + exact_failures * np.log(unit) == pytest.approx(fit.log_likelihood, abs=1e-5)
    np.testing.assert_allclose(b_lives(scaled) / unit, b_lives(fit), rtol=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_does_not_sway_the_choice_of_family(unit):
    data = simulated("gamma", "right", size=60)
    fit = quietly(data)
    scaled = quietly(rewritten(data, unit=unit))
    np.testing.assert_allclose(scaled.to_dataframe("families")["weight"], fit.to_dataframe("families")["weight"], 1e-4)
    np.testing.assert_allclose(scaled.distribution.ppf([0.01, 0.5]) / unit, fit.distribution.ppf([0.01, 0.5]), 1e-5)
    assert scaled.pattern == fit.pattern


@settings(max_examples=15)
@given(seed=SEEDS, observation=st.sampled_from(OBSERVATIONS), family=st.sampled_from([*SIMPLE, None]))
def test_neither_the_order_of_the_rows_nor_counting_them_matters(seed, observation, family):
    generator = np.random.default_rng(seed)
    data = simulated("weibull", observation, size=30, seed=seed)
    counts = generator.integers(1, 4, len(data))
    rows = generator.permutation(np.repeat(np.arange(len(data)), counts))
    counted = quietly(rewritten(data, count=counts), family)
    repeated = quietly(rewritten(data, rows, count=np.ones(rows.size)), family)
    assert repeated.log_likelihood == pytest.approx(counted.log_likelihood, abs=1e-9)
    np.testing.assert_allclose(b_lives(repeated), b_lives(counted), rtol=1e-6)
    assert repeated.warnings == counted.warnings


# A threshold puts a kink into the chance of an interval, and the sketch is made for smooth functions.
SMOOTH = [
    (family, observation)
    for family, observation in itertools.product(FAMILIES, OBSERVATIONS[1:])
    if not (family == "threshold_weibull" and "interval" in observation)
]


@pytest.mark.parametrize(("family", "observation"), SMOOTH)
def test_the_sketch_of_a_large_sample_keeps_the_shape_of_the_likelihood(family, observation):
    data = simulated(family, observation, size=5000)
    sketch = Sample(data).sketch
    assert sketch.size < 1000

    # Only differences matter, and these steps are of the order of a standard error.
    steps = np.random.default_rng(0).normal(0, 0.01, (len(TRUTHS[family]), 6, 1))
    parameters = {name: value * (1 + step) for (name, value), step in zip(TRUTHS[family].items(), steps, strict=True)}
    exact = log_likelihood(family, parameters, data)
    with np.errstate(all="ignore"):
        sketched = sketch.log_likelihood(FAMILIES[family](**parameters))
    is_possible = np.isfinite(exact)
    assert np.isfinite(sketched).tolist() == is_possible.tolist()
    assert np.ptp(sketched[is_possible] - exact[is_possible]) < 0.05


def assert_is_a_maximum(fit):
    names = list(fit.parameters)
    logs = np.log([*fit.parameters.values()])

    def loss(point):
        return min(-log_likelihood(fit.family, dict(zip(names, np.exp(point), strict=True)), fit.data), 1e9)

    assert fit.log_likelihood == pytest.approx(-loss(logs), abs=1e-6)
    assert loss(logs) - optimize.minimize(loss, logs, method="BFGS", options={"maxiter": 8}).fun < 1e-4


@pytest.mark.parametrize("observation", ["right", "interval", "late entry"])
@pytest.mark.parametrize("family", ["lognormal", "gamma", "threshold_weibull", "weibull_mixture"])
def test_a_large_sample_is_fitted_to_the_maximum_of_its_exact_likelihood(family, observation):
    assert_is_a_maximum(quietly(simulated(family, observation, size=3000), family))


@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_component_is_a_maximum_of_the_exact_likelihood_and_not_only_of_the_sketch(seed):
    assert_is_a_maximum(quietly(simulated("weibull", "complete", size=300, seed=seed), "weibull_mixture"))
