"""Failure modes are fitted one by one, and combine as a series system."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from bathtub import DataError, Lifetimes, fit_failure_modes
from family_oracles import quietly

B10_HAZARD = -np.log(0.9)


def by_mode(data, *arguments, **settings):
    return quietly(data, *arguments, function=fit_failure_modes, **settings)


def simulated(size=80, end=1100, **weibulls):
    generator = np.random.default_rng(0)
    lives = np.array([scale * generator.weibull(shape, size) for shape, scale in weibulls.values()])
    times = lives.min(axis=0)
    modes = np.array(list(weibulls))[lives.argmin(axis=0)]
    return Lifetimes(np.minimum(times, end), times <= end, mode=np.where(times <= end, modes, ""))


THREE = simulated(seal=(0.5, 6000), surge=(1, 4000), wear=(5, 1000))
CHANCE = simulated(size=30, end=np.inf, seal=(1, 1000), surge=(1, 2000))


def series_reliability(fit, labels, ages):
    parameters = [fit.modes[label].parameters for label in labels]
    return np.prod([stats.weibull_min.sf(ages, each["shape"], scale=each["scale"]) for each in parameters], axis=0)


@pytest.mark.parametrize("family", ["weibull", "lognormal", None])
def test_a_mode_is_fitted_with_the_others_as_suspensions(family):
    entry = THREE.time * np.resize([0, 0, 0.5], len(THREE))
    count = np.resize([1, 2], len(THREE))
    fit = by_mode(Lifetimes(THREE.time, THREE.failed, count, entry=entry, mode=THREE.mode), family)
    assert set(fit.modes) == {"seal", "surge", "wear"}
    for label, mode in fit.modes.items():
        alone = quietly(Lifetimes(THREE.time, THREE.mode == label, count, entry=entry), family)
        assert mode.parameters == pytest.approx(alone.parameters)


@pytest.mark.parametrize("removed", [(), ("seal",), ("seal", "wear")])
def test_the_life_is_the_series_system_of_the_modes_that_remain(removed):
    whole = by_mode(THREE)
    remaining = [label for label in whole.modes if label not in removed]
    fit = whole.without(*removed)

    def reliability(ages):
        return series_reliability(whole, remaining, ages)

    ages = np.array([1, 100, 700, 1500])
    lives = fit.to_dataframe().set_index("quantity")["estimate"]
    assert list(fit.modes) == remaining
    np.testing.assert_allclose(fit.curve(ages)["reliability"], reliability(ages))
    assert reliability(lives[["b10_life", "median_life"]].to_numpy()) == pytest.approx([0.9, 0.5])
    mean, _ = integrate.quad(lambda log_age: np.exp(log_age) * reliability(np.exp(log_age)), -20, 20, points=[5, 7, 9])
    assert lives["mean_life"] == pytest.approx(mean, rel=1e-6)


def test_the_gain_is_the_factor_by_which_the_b10_life_grows():
    fit = by_mode(THREE)

    def b10(labels):
        return optimize.brentq(lambda age: series_reliability(fit, labels, age) - 0.9, 1e-3, 1e5)

    for label, row in fit.to_dataframe("modes").set_index("mode").iterrows():
        others = set(fit.modes) - {label}
        assert row["failures"] == (THREE.mode == label).sum()
        assert row["b10_life"] == pytest.approx(b10([label]))
        assert row["b10_without"] == pytest.approx(b10(others))
        assert row["gain"] == pytest.approx(b10(others) / b10(fit.modes))
        assert 1 <= row["gain_lower"] <= row["gain"] <= row["gain_upper"]


def test_exponential_modes_have_the_bounds_of_gamma_and_beta_distributions():
    # Each rate is a gamma over the same exposure, except that a mode which did not end the test counts one failure
    # more in its upper half. So the exact answers with and without that failure enclose each bound.
    fit = by_mode(CHANCE, "exponential")
    exposure = CHANCE.time.sum()
    noise = 0.015  # three standard errors of 2000 random pairs

    def assert_enclosed(without_extra, with_extra):
        assert (np.minimum(without_extra, with_extra) - noise < [0.05, 0.95]).all()
        assert (np.maximum(without_extra, with_extra) + noise > [0.05, 0.95]).all()

    lives = fit.to_dataframe().set_index("quantity")[["lower", "upper"]]
    rates = [
        B10_HAZARD / lives.loc["b10_life"].to_numpy(),
        1 / lives.loc["mean_life"].to_numpy(),
        -np.log(fit.curve([400])[["lower", "upper"]].to_numpy()[0]) / 400,
        fit.curve([400])[["hazard_upper", "hazard_lower"]].to_numpy()[0],
    ]
    for bounds in rates:
        assert_enclosed(stats.gamma.sf(bounds * exposure, 30), stats.gamma.sf(bounds * exposure, 31))

    last_mode = CHANCE.mode[CHANCE.time.argmax()]
    row = fit.to_dataframe("modes").set_index("mode").loc[last_mode]
    shares = 1 - 1 / row[["gain_lower", "gain_upper"]].to_numpy(dtype=float)
    own = row["failures"]
    assert_enclosed(stats.beta.cdf(shares, own, 30 - own), stats.beta.cdf(shares, own, 31 - own))


def test_a_single_remaining_mode_has_its_own_bounds():
    fit = by_mode(THREE, confidence_level=0.8)
    columns = ["life", "lower", "upper"]
    alone = fit.without("seal", "surge").b_lives()[columns]
    np.testing.assert_allclose(alone, fit.modes["wear"].b_lives()[columns], rtol=0.005)


def test_the_ways_to_remove_modes_agree_and_leave_the_fit_as_it_was():
    fit = by_mode(THREE)
    before = fit.to_dataframe()
    in_steps = fit.without("seal").without("surge", "seal")
    assert in_steps.removed == ("seal", "surge")
    assert in_steps.to_dataframe().equals(by_mode(THREE, without=["seal", "surge"]).to_dataframe())
    assert fit.to_dataframe().equals(before)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_only_scales_the_lives(unit):
    scaled = by_mode(Lifetimes(THREE.time * unit, THREE.failed, mode=THREE.mode)).to_dataframe()
    columns = ["estimate", "lower", "upper"]
    np.testing.assert_allclose(scaled[columns] / unit, by_mode(THREE).to_dataframe()[columns], rtol=1e-5)


def test_the_sentence_gives_each_trend_and_the_mode_to_remove():
    sentence = by_mode(simulated(size=200, seal=(0.5, 6000), wear=(5, 1000))).describe()
    assert "“seal” gives early failures" in sentence
    assert "“wear” wears out" in sentence
    assert "Removing “seal” would gain most" in sentence


def test_failures_with_no_mode_still_count():
    modes = np.where(THREE.mode == "surge", "", THREE.mode)
    fit = by_mode(Lifetimes(THREE.time, THREE.failed, mode=modes))
    assert fit.modes["(unknown)"].parameters == by_mode(THREE).modes["surge"].parameters
    assert any("No mode is given" in warning for warning in fit.warnings)


def test_a_mode_with_one_failure_gets_a_usual_shape_and_a_warning():
    fit = by_mode(Lifetimes([100, 150, 220, 260, 300], mode=["wear"] * 4 + ["seal"]))
    assert 0.4 < fit.modes["seal"].parameters["shape"] < 5.5
    assert any(warning.startswith("Mode “seal”: With 1 failure") for warning in fit.warnings)


@pytest.mark.parametrize(
    ("data", "settings", "words"),
    [
        (Lifetimes([1, 2, 3]), {}, "do not say by which mode"),
        (Lifetimes(np.arange(1, 42), mode=np.arange(1, 42)), {}, "limit is 40"),
        (THREE, {"without": "rust"}, "mode to remove.*seal"),
        (THREE, {"without": ["seal", "surge", "wear"]}, "Keep at least one"),
    ],
)
def test_what_cannot_be_done_is_explained(data, settings, words):
    with pytest.raises(DataError, match=words):
        by_mode(data, **settings)
