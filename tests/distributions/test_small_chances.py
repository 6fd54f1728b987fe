"""A system's chances come from its parts, so they are right however small they are."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import bathtub
from bathtub import GPH, ParametricLife

pytestmark = pytest.mark.filterwarnings("ignore:The cdf of the GPH alone")

CHANCES = np.array([1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.99])
LOOSE = 0.05  # of the GPH, which these figures do not use


def weibull(shape, scale, threshold=0):
    return stats.weibull_min(shape, threshold, scale)


def closely(values, tolerance=0.002):
    return pytest.approx(values, rel=tolerance, abs=0)


def sum_by_quadrature(first, second, age):
    """Return P(A + B ≤ age). Each life is integrated over its own chances up to half the age."""
    half = age / 2

    def while_short(short, long):
        top = short.cdf(half)
        if not top:
            return 0
        points = top * np.geomspace(1e-6, 0.5, 6)
        return integrate.quad(lambda p: long.cdf(age - short.ppf(p)), 0, top, epsabs=0, epsrel=1e-4, points=points)[0]

    return while_short(first, second) + while_short(second, first) - first.cdf(half) * second.cdf(half)


def test_a_series_is_never_better_than_one_of_its_parts():
    parts = {"seal": weibull(0.7, 1e6), "shaft": weibull(2, 2e4)}
    system = bathtub.analyse_system(parts, mission_time=2)
    truth = -np.expm1(-((2 / 1e6) ** 0.7) - (2 / 2e4) ** 2)
    summary = system.to_dataframe().set_index("quantity")["estimate"]
    assert summary["failure_chance"] == closely(truth, 1e-9)
    assert 1 - summary["reliability"] == closely(truth, 1e-9)
    assert system.b_lives([100 * truth])["life"].item() == closely(2, 1e-6)
    assert "a chance of failure of 0.000103" in system.describe()
    assert system.describe().endswith("seal matters most.")
    alone = GPH(system.distribution.rate, system.distribution.weights)
    assert truth / 2 < abs(alone.cdf(2) - truth) < system.distribution.error


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (weibull(0.7, 1e6), weibull(2, 2e4)),
        (weibull(0.3, 1), weibull(0.5, 100)),
        (weibull(40, 1000), weibull(1.5, 3)),
        (weibull(1.5, 1000, 300), weibull(0.8, 100, 50)),
        (stats.lognorm(0.1), stats.lognorm(1.5)),
    ],
    ids=["usual", "infinite densities", "steep", "thresholds", "lognormal"],
)
def test_a_standby_matches_quadrature(first, second):
    system = bathtub.standby(first, second, tolerance=LOOSE)
    chances = CHANCES[[0, 2, 4]]
    assert [sum_by_quadrature(first, second, age) for age in system.ppf(chances)] == closely(chances)
    assert system.mean() == closely(first.mean() + second.mean(), 1e-4)


@settings(max_examples=8)
@given(st.lists(st.floats(0.4, 9), min_size=3, max_size=5), st.floats(-6, 8))
def test_gammas_in_standby_make_a_gamma_in_any_unit(shapes, log_scale):
    def gamma(shape):
        return stats.gamma(shape, scale=10**log_scale)

    system = bathtub.analyse_system([gamma(shape) for shape in shapes], "standby", tolerance=LOOSE)
    total = gamma(sum(shapes))
    ages = total.ppf(CHANCES)
    assert system.distribution.cdf(ages) == closely(CHANCES)
    assert system.distribution.pdf(ages) == closely(total.pdf(ages), 0.01)
    assert system.distribution.sf(total.isf(1e-6)) == closely(1e-6, 0.01)
    others = [gamma(sum(shapes) - shape).cdf(ages) for shape in shapes]
    assert system.importance(ages).to_numpy() == closely(np.transpose(others))


def test_nested_systems_keep_their_digits():
    pump = stats.gamma(0.6, scale=500)
    valve = weibull(1.3, 9000)
    pumps = bathtub.standby(pump, bathtub.standby(pump, pump))
    valves = bathtub.analyse_system([valve] * 3, "k_out_of_n")
    system = bathtub.analyse_system({"pumps": pumps, "valves": bathtub.mixture([valves, valve], [0.9, 0.1])})
    ages = system.distribution.ppf(CHANCES)
    one = valve.cdf(ages)
    of_valves = 0.9 * (3 * one**2 - 2 * one**3) + 0.1 * one
    of_pumps = stats.gamma(1.8, scale=500).cdf(ages)
    assert of_valves + of_pumps - of_valves * of_pumps == closely(CHANCES)
    assert system.importance(ages)["valves"].to_numpy() == closely(1 - of_pumps)


def test_an_inner_system_with_a_high_rate_does_not_stop_the_outer_one():
    seal, shaft, spare = weibull(0.5, 1e4), weibull(3, 5e3), stats.expon(scale=1e4)
    inner = bathtub.series(seal, shaft)
    ages = np.array([0.01, 100, 1e4])
    failed = 1 - seal.sf(ages) * shaft.sf(ages)
    assert bathtub.parallel(inner, spare).cdf(ages) == closely(failed * spare.cdf(ages), 1e-9)
    assert bathtub.standby(inner, spare).mean() == closely(inner.mean() + 1e4, 1e-4)


def test_the_density_moments_and_random_lives_are_those_of_the_parts():
    system = bathtub.series(weibull(0.8, 100), weibull(0.8, 100))
    same = weibull(0.8, 100 / 2 ** (1 / 0.8))
    ages = same.ppf(CHANCES)
    assert system.hazard(ages) == closely(same.pdf(ages) / same.sf(ages), 1e-9)
    assert (system.mean(), system.std()) == closely((same.mean(), same.std()), 1e-5)
    assert stats.kstest(system.rvs(2000, 0), same.cdf).pvalue > 0.01


def test_lives_with_steps_or_a_level_can_stand_by():
    times = np.array([3.0, 7, 12, 20, 31])
    steps = bathtub.fit_empirical(times)
    ages = np.array([5, 6.5, 10.5, 30, 70])
    sums = np.add.outer(times, times).ravel()
    assert bathtub.standby(steps, steps).cdf(ages) == pytest.approx((sums <= ages[:, None]).mean(axis=1), abs=1e-6)

    levels_off = ParametricLife("defective_weibull", shape=2, scale=10, fraction=0.01)
    system = bathtub.standby(levels_off, levels_off)
    assert system.cdf([1, np.inf]) == closely(1e-4 * np.array([sum_by_quadrature(*[weibull(2, 10)] * 2, 1), 1]))


@pytest.mark.parametrize("margin", [2, 4, 6])
def test_a_small_chance_that_the_stress_wins_is_right(margin):
    stress = stats.lognorm(0.1)
    strength = stats.lognorm(0.1, scale=np.exp(margin * 0.1 * np.sqrt(2)))
    assert bathtub.difference(strength, stress, tolerance=LOOSE).cdf(0) == closely(stats.norm.sf(margin))
    assert bathtub.excess(stress, strength, tolerance=LOOSE).sf(0) == closely(stats.norm.sf(margin))
