import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import bathtub
from bathtub import GPH, DataError, FitError, FitWarning, PhaseType

AGES = np.array([0, 1e-3, 0.1, 0.7, 2, 9, 40])
RATES = np.array([0.3, 1.0, 2.5, 0.07, 11.0])
BRIDGE = ["ad", "be", "ace", "bcd"]
FORMS = {
    "gph": lambda rate: GPH(rate, [0, 1]),
    "phase-type": lambda rate: PhaseType([1], [[-rate]]),
    "scipy": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda rate: bathtub.PiecewiseWeibull([1], [1 / rate]),
}
WEIBULLS = [stats.weibull_min(2, scale=3), stats.weibull_min(0.9, scale=8), bathtub.PiecewiseWeibull([5], [2])]


def exactly(values):
    return pytest.approx(values, rel=1e-9, abs=1e-12)


def by_enumeration(paths, reliabilities):
    """Sum over every state of the parts."""
    total = 0
    for state in itertools.product([0, 1], repeat=len(reliabilities)):
        if any(all(state[i] for i in path) for path in paths):
            total += np.prod([r if up else 1 - r for r, up in zip(reliabilities, state, strict=True)], axis=0)
    return total


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_exponential_parts_match_the_closed_forms(form):
    parts, (a, b, c, d, e) = [form(rate) for rate in RATES], np.exp(-RATES[:, None] * AGES)
    assert bathtub.series(*parts).sf(AGES) == exactly(a * b * c * d * e)
    assert bathtub.parallel(*parts[:2]).sf(AGES) == exactly(a + b - a * b)
    assert bathtub.parallel(*parts[:2]).mean() == exactly(1 / 0.3 + 1 - 1 / 1.3)
    assert bathtub.k_out_of_n(2, *parts[:3]).sf(AGES) == exactly(a * b + a * c + b * c - 2 * a * b * c)
    assert bathtub.standby(*parts[:2]).sf(AGES) == exactly((a - 0.3 * b) / 0.7)
    assert bathtub.mixture(parts[3:], [0.25, 0.75]).sf(AGES) == exactly(0.25 * d + 0.75 * e)
    bridge = bathtub.coherent_system(dict(zip("abcde", parts, strict=True)), BRIDGE)
    pivoted = c * (a + b - a * b) * (d + e - d * e) + (1 - c) * (a * d + b * e - a * b * d * e)
    assert bridge.sf(AGES) == exactly(pivoted)
    assert isinstance(bridge, GPH)
    assert bridge.error == 0


def test_a_small_chance_of_failure_keeps_its_digits():
    system = bathtub.parallel(*(GPH(rate, [0, 1]) for rate in RATES))
    ages = np.array([1e-5, 1e-3, 0.1])
    assert system.cdf(ages) == pytest.approx((-np.expm1(-RATES[:, None] * ages)).prod(axis=0), rel=1e-8, abs=0)


def test_a_shared_part_counts_once():
    a, b, c = (GPH(rate, [0, 1]) for rate in RATES[:3])
    shared = bathtub.coherent_system({"pump": a, "left": b, "right": c}, [["pump", "left"], ["pump", "right"]])
    assert shared.sf(AGES) == exactly(bathtub.series(a, bathtub.parallel(b, c)).sf(AGES))


weights = st.lists(st.integers(0, 5), min_size=1, max_size=6).map(lambda w: np.append(w, 1) / (sum(w) + 1))
gphs = st.builds(GPH, st.floats(0.1, 10), weights)


@given(
    st.lists(
        st.builds(lambda gph, kept: GPH(gph.rate, kept * gph.weights), gphs, st.sampled_from([1, 1, 0.7])),
        min_size=4,
        max_size=4,
    ),
    st.lists(st.sets(st.integers(0, 3), min_size=1), min_size=1, max_size=5),
)
def test_any_paths_of_any_gphs_match_enumeration(parts, paths):
    system = bathtub.coherent_system(dict(enumerate(parts)), paths)
    ages = np.append(AGES, np.inf)
    assert system.sf(ages) == exactly(by_enumeration(paths, [part.sf(ages) for part in parts]))


@given(gphs, gphs)
def test_sums_and_differences_have_the_right_moments(a, b):
    total, gap = bathtub.standby(a, b), bathtub.difference(a, b)
    assert (total.mean(), total.var()) == exactly((a.mean() + b.mean(), a.var() + b.var()))
    assert (gap.mean(), gap.var()) == pytest.approx((a.mean() - b.mean(), a.var() + b.var()), abs=1e-9)
    assert bathtub.excess(a, b).mean() == exactly(a.mean() - bathtub.series(a, b).mean())


def test_a_difference_matches_quadrature_and_simulation():
    a, b = stats.gamma(4, scale=2), stats.gamma(30, scale=0.2)
    gap, points = bathtub.difference(a, b), np.array([-5, -1, 0, 2, 20])
    expected = [integrate.quad(lambda y, x=x: a.cdf(x + y) * b.pdf(y), 0, 30, epsabs=1e-13)[0] for x in points]
    assert gap.cdf(points) == exactly(expected)
    assert gap.sf(points) == exactly(1 - np.array(expected))
    assert gap.ppf(expected) == pytest.approx(points, abs=1e-6)
    assert integrate.quad(gap.pdf, -5, 2, points=[0])[0] == exactly(expected[3] - expected[0])
    assert stats.ks_2samp(gap.rvs(4000, 0), a.rvs(4000, 1) - b.rvs(4000, 2)).pvalue > 0.01


@pytest.mark.parametrize("k", [1, 2, 3])
def test_weibull_parts_are_within_the_reported_error(k):
    system, ages = bathtub.k_out_of_n(k, *WEIBULLS), np.geomspace(1e-4, 100, 400)
    truth = by_enumeration(list(itertools.combinations(range(3), k)), [part.sf(ages) for part in WEIBULLS])
    assert np.abs(system.sf(ages) - truth).max() <= system.error < 2e-3
    assert "approximated" in system.notes[0]


def test_weibull_standby_and_stress_strength_match_quadrature():
    a, _, b = WEIBULLS
    total, gap = bathtub.standby(a, b), bathtub.difference(a, b, tolerance=2e-4)
    for age in (2, 4, 7):
        assert abs(total.cdf(age) - integrate.quad(lambda y, t=age: a.cdf(t - y) * b.pdf(y), 0, age)[0]) <= total.error
    assert abs(gap.cdf(0) - integrate.quad(lambda y: a.cdf(y) * b.pdf(y), 0, 9)[0]) <= gap.error <= 2e-4


def test_errors_carry_through_nested_systems_and_pickling():
    inner = bathtub.parallel(*WEIBULLS[::2])
    outer = pickle.loads(pickle.dumps(bathtub.series(inner, stats.expon())))
    assert outer.error == pytest.approx(inner.error)


def test_a_poor_approximation_warns_and_its_bound_still_holds():
    part, ages = stats.weibull_min(0.3), np.geomspace(1e-12, 1e3, 500)
    with pytest.warns(FitWarning, match="may be off by"):
        system = bathtub.parallel(part)
    assert np.abs(system.cdf(ages) - part.cdf(ages)).max() <= system.error


def test_rates_far_apart_work_in_series_and_are_refused_in_parallel():
    fast, slow = GPH(1, [0, 1]), PhaseType([1], [[-1e-8]])
    assert bathtub.series(fast, slow).mean() == exactly(1 / (1 + 1e-8))
    with pytest.raises(FitError, match="limit is 5000000"):
        bathtub.parallel(fast, slow)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda p: bathtub.series(), "from 1 to 100 parts"),
        (lambda p: bathtub.series(p, 5), "Part 2 is a int"),
        (lambda p: bathtub.k_out_of_n(3, p, p), "from 1 to 2"),
        (lambda p: bathtub.mixture([p, p], [0.5, 0.6]), "sum to 1"),
        (lambda p: bathtub.coherent_system({"a": p}, [["a", "b"]]), "names 'b'"),
        (lambda p: bathtub.coherent_system({"a": p}, [[]]), "paths must list"),
        (lambda p: bathtub.difference(p, GPH(1, [0, 0.5])), "sure to end"),
    ],
)
def test_bad_systems_name_the_cause(build, cause):
    with pytest.raises(DataError, match=cause):
        build(GPH(1, [0, 1]))


def test_birnbaum_importance_is_the_slope_of_the_systems_reliability():
    parts = dict(zip("abcde", map(FORMS["gph"], RATES), strict=True))
    found = bathtub.analyse_system(parts, "paths", paths=BRIDGE, mission_time=0.5).to_dataframe("parts")
    paths, chances = [["abcde".index(name) for name in path] for path in BRIDGE], np.exp(-RATES * 0.5)
    slopes = [(by_enumeration(paths, chances + 0.01 * row) - by_enumeration(paths, chances)) * 100 for row in np.eye(5)]
    assert found.importance.to_numpy() == exactly(slopes)
    spare = bathtub.analyse_system([parts["a"], parts["b"]], "standby").importance([2])
    assert spare.to_numpy()[0] == exactly([1 - np.exp(-2), 1 - np.exp(-0.6)])
