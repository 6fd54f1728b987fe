import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import bathtub
from bathtub import DataError, FitError, FitWarning, OneShotTests, fit_one_shot, read_one_shot
from bathtub.context import muted
from bathtub.fitting.one_shot.estimators import METHODS
from support import public
from trust.one_shot import AGES, PARAMETRIC, WITHOUT_A_CURVE

TESTS = bathtub.samples.simulated_one_shot()


def table(data, *arguments, **settings):
    return fit_one_shot(data, *arguments, **settings).to_dataframe("reliability")


def log_likelihood(reliability, data):
    return stats.binom.logpmf(data.failed, data.tested, 1 - reliability).sum()


def test_the_turbine_wheels():
    fit = fit_one_shot(public("turbine_wheels"), family="lognormal")
    assert (fit.parameters["mu"], np.log(fit.parameters["sigma"])) == pytest.approx((3.6999, -0.3287), abs=5e-5)


def test_the_rocket_motors_agree_with_the_interval_fit_and_warn():
    with pytest.warns(FitWarning, match="3 failures"):
        fit = fit_one_shot(public("rocket_motors"))
    assert list(fit.parameters.values()) == pytest.approx([8.126, 21.229], abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*beyond the oldest unit:bathtub.FitWarning")
def test_the_weibull_fit_and_its_intervals_match_the_fit_to_intervals():
    fit = fit_one_shot(TESTS, trust_family=True)
    other = bathtub.fit_piecewise_weibull(TESTS.to_dataframe(), segments=1)
    np.testing.assert_allclose(
        fit.curve().iloc[:, 1:], other.curve(TESTS.age)[["reliability", "lower", "upper"]], atol=3e-4
    )
    assert fit.storage_life() == pytest.approx(other.b_lives([10]).iloc[0, 1:], rel=1e-3)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic", "exponential"])
@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_an_initial_reliability_below_one_matches_a_general_optimiser(family):
    data = OneShotTests([0, 3, 6, 9, 12, 15], 400, [38, 55, 70, 110, 150, 200])
    shapes = {
        "weibull": stats.weibull_min,
        "lognormal": stats.lognorm,
        "loglogistic": stats.fisk,
        "exponential": lambda _, scale: stats.expon(scale=scale),
    }

    def loss(p):
        return -log_likelihood(p[0] * shapes[family](p[1], scale=p[2]).sf(data.age), data)

    best = optimize.minimize(loss, [0.9, 1.2, 20], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9})
    fit = fit_one_shot(data, family=family, initial_reliability="estimate")
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-5)
    assert log_likelihood(fit.distribution.sf(data.age), data) == pytest.approx(fit.log_likelihood)
    assert fit.curve([0]).eval("lower < estimate < upper")[0]


def test_the_loglogistic_and_its_interval_match_a_general_optimiser():
    def loss(shape, scale):
        return -log_likelihood(stats.fisk(shape, scale=scale).sf(TESTS.age), TESTS)

    options = {"xatol": 1e-8, "fatol": 1e-11}
    best = optimize.minimize(lambda p: loss(*p), [2, 30], method="Nelder-Mead", options=options)
    fit = fit_one_shot(TESTS, family="loglogistic", trust_family=True)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)
    assert fit.distribution.parameters == pytest.approx({"shape": best.x[0], "scale": best.x[1]}, rel=1e-5)
    for b10 in fit.storage_life()[1:]:  # the odds of having failed are 1/9 there
        profile = optimize.minimize_scalar(lambda shape, b10=b10: loss(shape, b10 * 9 ** (1 / shape)), bounds=(0.3, 9))
        assert 2 * (profile.fun - best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.02)
    assert "One loglogistic life" in fit.to_html()
    assert bathtub.OneShotEstimator(TESTS, family="loglogistic").result.parameters == fit.parameters


def test_the_released_families_keep_their_types_of_distribution():
    weibull = fit_one_shot(TESTS)
    assert weibull.distribution.shapes.tolist() == [weibull.parameters["shape"]]
    with pytest.warns(FitWarning, match="exponential curve fits poorly"):
        assert fit_one_shot(TESTS, family="exponential").distribution.shapes.tolist() == [1]
    assert fit_one_shot(TESTS, family="lognormal").distribution.source.dist.name == "lognorm"


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize("size", [1, 20, 100_000])
@pytest.mark.parametrize("method", ["beta", "normal", "truncated_uniform"])
def test_bayesian_estimates_match_quadrature(method, size):
    data = OneShotTests([1, 2, 3], size, np.round(size * np.array([0.1, 0.6, 0.3])))
    found, upper = table(data, method, priors={"beta_successes": 3}), 0.8 if method == "truncated_uniform" else 1
    prior = {"beta": stats.beta(3, 1), "normal": stats.norm(0.8, 0.08)}.get(method, stats.uniform())
    for row in found.itertuples():
        used = slice(row.Index if method == "truncated_uniform" else 0, row.Index + 1)
        n, m, reach = data.failed[used].sum(), data.tested[used].sum(), 12 * (row.upper - row.lower)

        def density(r, n=n, m=m, at=row.estimate):
            return np.exp(stats.binom.logpmf(n, m, 1 - r) - stats.binom.logpmf(n, m, 1 - at)) * prior.pdf(r)

        low, high = max(row.estimate - reach, 0), min(row.estimate + reach, upper)
        mass, below = (integrate.quad(density, low, end, epsabs=0)[0] for end in (high, row.lower))
        assert row.estimate == pytest.approx(
            integrate.quad(lambda r: r * density(r), low, high, epsabs=0)[0] / mass, abs=1e-7
        )
        assert below / mass == pytest.approx(0.05, abs=2e-4)
        upper = row.estimate if method == "truncated_uniform" else 1


def test_the_simple_methods_by_hand():
    data = OneShotTests([1, 2, 4], [10, 10, 20], [2, 0, 10])
    assert table(data, "proportion").estimate.tolist() == [0.8, 1, 0.5]
    assert table(data, "proportion").iloc[0, 2:].tolist() == pytest.approx(stats.binomtest(8, 10).proportion_ci(0.9))
    assert table(data, "isotonic").estimate.tolist() == pytest.approx([0.9, 0.9, 0.5])
    assert table(data, "beta", carried=False).estimate.tolist() == pytest.approx([9 / 12, 11 / 12, 0.5])
    assert fit_one_shot(data, "isotonic", requirement=0.7).storage_life()[0] == pytest.approx(3)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize("method", METHODS)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=6))
def test_any_tests_give_ordered_bounds_or_a_fit_error(method, rows):
    ages, passed, failed = np.transpose(rows)
    try:
        found = table(OneShotTests(ages, passed + failed + 1, failed), method)
    except FitError:
        assert method == "parametric"
    else:
        assert found.eval("0 <= lower <= estimate <= upper <= 1").all()


@pytest.mark.parametrize(
    ("failed", "cause"),
    [
        ([0, 0, 0], "No unit failed"),
        ([5, 5, 5], "Every unit failed"),
        ([0, 2, 5], "perfectly separated"),
        ([3, 2, 1], "do not rise"),
        ([2], "2 ages"),
    ],
)
def test_a_curve_that_does_not_exist_names_the_cause(failed, cause):
    with pytest.raises(FitError, match=cause):
        fit_one_shot(OneShotTests(np.arange(len(failed)) + 1, 5, failed))


@pytest.mark.parametrize(
    "text",
    [
        "age,tested,failed\n10,1,0\n5,2,1",
        "Age;Passed;Failed\n5;1;1\n10;1;0",
        "age,result\n5,Pass\n5,FAIL\n10,pass",
        "age,passed\n5,1\n5,0\n10,1",
        "저장기간,판정\n5,합격\n5,불합격\n10,합격",
    ],
)
def test_every_layout_gives_the_same_tests(text):
    assert read_one_shot(text.encode()) == OneShotTests([5, 10], [2, 1], [1, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [("age,tested,failed\n1,5,0\n2,5,6", "Row 3.*more than were tested"), ("age,result\n1,1\n2,0", "failure_codes")],
)
def test_bad_tests_are_refused(text, message):
    with pytest.raises(DataError, match=message):
        read_one_shot(text.encode())


@pytest.mark.parametrize("case", ["2% dead, then (4, 25)", "5% dead, and 96% required"])
def test_units_dead_from_new_do_not_leave_the_lower_bound_too_late(case):
    measured = PARAMETRIC.measure(case, 100, samples=40)
    assert measured["Too late, family alone"] > 20
    assert measured["Too late, unwarned"] <= 10


@pytest.mark.parametrize("case", ["Weibull (2, 20)", "Weibull (1, 200), life beyond the tests"])
def test_a_true_weibull_is_seldom_warned_of(case):
    assert PARAMETRIC.measure(case, 100, samples=40)["Warned"] <= 10


@pytest.mark.parametrize("failed", [[2, 2, 3, 3, 5], [2, 11, 14, 15, 16], [6, 5, 7, 15, 33], [0, 1, 2, 4, 7]])
@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_the_band_holds_the_familys_own_and_crosses_where_the_storage_life_says(failed):
    data = OneShotTests(AGES, 100, failed)
    fit = fit_one_shot(data)
    ages = np.linspace(0, 30, 61)
    wide = fit.curve(ages)
    plain = fit_one_shot(data, trust_family=True).curve(ages)
    assert wide["estimate"].equals(plain["estimate"])
    assert (wide["lower"] <= plain["lower"]).all()
    assert wide["lower"].is_monotonic_decreasing
    for requirement in (0.5, 0.8, 0.9):
        assert fit.curve([fit.storage_life(requirement)[1]])["lower"][0] == pytest.approx(requirement)
    assert fit.storage_life(wide["lower"][0] + 1e-6)[1] == 0


def test_a_levelling_rival_matches_a_general_optimiser():
    data = OneShotTests(AGES, 500, [12, 55, 70, 75, 80])

    def loss(p):
        return -log_likelihood(1 - p[0] * stats.fisk(p[1], scale=p[2]).cdf(AGES), data)

    best = optimize.minimize(loss, [0.2, 3, 3], method="Nelder-Mead")
    with pytest.warns(FitWarning, match="failures slow down is clearly better"):
        fit = fit_one_shot(data)
    (rival,) = fit._parametric.rivals
    assert log_likelihood(rival.reliability(AGES)[0], data) == pytest.approx(-best.fun, abs=0.05)


def test_an_extrapolation_is_widened_and_a_trusted_or_far_one_is_warned_of():
    data = OneShotTests(AGES, 1000, [10, 20, 30, 39, 49])
    with pytest.warns(FitWarning, match="beyond the last test, at 10"):
        trusted = fit_one_shot(data, trust_family=True)
    fit = fit_one_shot(data)
    at_last = fit.curve()["lower"].iloc[-1]
    assert fit.storage_life()[1] == pytest.approx(10 * (np.log(0.9) / np.log(at_last)) ** (1 / 6))
    assert f"alone it would be {trusted.storage_life()[1]:.3g}" in fit.notes[0]
    with pytest.warns(FitWarning, match="beyond the last test"):
        fit_one_shot(data, requirement=0.4)
    with pytest.warns(FitWarning, match="before the first test"):
        fit_one_shot(data, requirement=0.995, trust_family=True)


def test_a_method_with_no_curve_vouches_for_no_age_beyond_the_tests():
    fit = fit_one_shot(OneShotTests(AGES, 200, [0, 1, 0, 2, 1]), "isotonic")
    assert fit.storage_life() == (np.inf, 10, np.inf)
    assert fit.describe().count("still above it at the last test") == 2


def test_the_pooling_methods_warn_when_the_stock_ages():
    pooling = ["Cumulative", "Beta", "Normal"]
    assert (WITHOUT_A_CURVE.measure("Weibull (2, 20)", "too late", samples=40)[pooling] <= 10).all()
    assert (WITHOUT_A_CURVE.measure("Level at 0.78", "warned", samples=100)[pooling] <= 10).all()
    with pytest.warns(FitWarning, match="contradict these estimates"):
        fit_one_shot(OneShotTests(AGES, 10, 6), "normal", carried=False)


@pytest.mark.parametrize(("ages", "tested"), [(5, 1000), (20, 50), (200, 1)])
def test_the_isotonic_band_covers_a_level_reliability(ages, tested):
    generator = np.random.default_rng(0)
    samples = [OneShotTests(np.arange(ages) + 1, tested, generator.binomial(tested, 0.2, ages)) for _ in range(60)]
    assert np.mean([table(data, "isotonic").eval("lower <= 0.8 <= upper").mean() for data in samples]) >= 0.9


def test_the_chart_closes_in_on_a_high_requirement():
    data = OneShotTests([2, 4, 6, 8, 10, 12], [3000, 3000, 3000, 3000, 3000, 1], [0, 1, 3, 6, 14, 1])
    with muted():
        usual = fit_one_shot(data)._chart("reliability")
        strict = fit_one_shot(data, requirement=0.999)._chart("reliability")
        far_below = fit_one_shot(data, "truncated_uniform", requirement=0.999)
    assert usual.y.low == 0
    assert "below the chart" not in usual.series[1].label
    assert strict.y.low == pytest.approx(0.98)
    assert strict.series[1].label.endswith("(1 below the chart)")
    assert far_below._chart("reliability").y.low < far_below.curve()["lower"][0]
