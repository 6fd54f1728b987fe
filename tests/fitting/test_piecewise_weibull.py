import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import bathtub
from bathtub import DataError, FitError, FitWarning, Lifetimes, fit_piecewise_weibull
from support import observed, public
from trust.piecewise import BATHTUB

NELSON, CALVIN = bathtub.samples.nelson_group6(), bathtub.samples.calvin()


def log_likelihood(life, data):
    exact = data.lower == data.upper
    with np.errstate(divide="ignore"):
        chance = np.log(life.sf(data.lower) - life.sf(data.upper))
    return data.count @ np.where(exact, life.logpdf(data.lower), chance)


def scipy_fit(data):
    ends = np.repeat([data.lower, data.upper], data.count.astype(int), axis=1)
    size = data.last_time

    def search(function, start, args, disp):
        return optimize.fmin(function, start, args, xtol=1e-10, ftol=1e-12, disp=0)

    censored = stats.CensoredData(interval=ends.T / size)
    shape, _, scale = stats.weibull_min.fit(censored, 1, floc=0, scale=1, optimizer=search)
    return shape, scale * size


def only_segment(data):
    life = fit_piecewise_weibull(data, segments=1).distribution
    return life.shapes[0], life.scales[0]


def test_nelson_by_likelihood():
    fit = fit_piecewise_weibull(NELSON)
    assert fit.segments == 1
    assert fit.distribution.shapes[0] == pytest.approx(1.1264, abs=5e-5)
    assert fit.distribution.scales[0] == pytest.approx(3759.6, abs=0.05)
    assert fit.log_likelihood == pytest.approx(-369.971, abs=5e-4)
    assert fit.aic == pytest.approx(4 + 2 * 369.971, abs=1e-3)
    assert fit.bic == pytest.approx(2 * np.log(64) + 2 * 369.971, abs=1e-3)


def test_the_papers_rate_for_nelson_is_the_exponential_fit():
    assert NELSON.failures / (NELSON.time @ NELSON.count) == pytest.approx(2.591e-4, abs=5e-8)


def test_nelson_by_regression():
    fit = fit_piecewise_weibull(NELSON, segments=1, method="regression")
    (shape,), (scale,) = fit.distribution.shapes, fit.distribution.scales
    assert shape == pytest.approx(1.047, abs=5e-4)
    assert scale**-shape == pytest.approx(1.77e-4, abs=5e-7)
    assert any("97%" in note for note in fit.notes)
    with pytest.warns(FitWarning, match="97%"):
        assert fit_piecewise_weibull(NELSON, method="regression").segments > 1


def test_partial_f_statistic_matches_two_polynomial_fits():
    times = np.unique(CALVIN.time)
    with pytest.warns(FitWarning):
        fit = fit_piecewise_weibull(times, method="regression")
    n = int((times <= fit.distribution.change_points[0]).sum())
    x, y = np.log(times[:n]), np.log(np.cumsum(1 / np.arange(times.size, 0, -1))[:n])
    line, parabola = (np.polyfit(x, y, degree, full=True)[1][0] for degree in (1, 2))
    assert fit.to_dataframe("tests").statistic[0] == pytest.approx((line - parabola) / parabola * (n - 3))


def test_calvin_two_segments():
    fit = fit_piecewise_weibull(CALVIN, segments=2)
    assert fit.distribution.change_points.tolist() == [7540]
    assert fit.distribution.shapes == pytest.approx([1.26, 2.36], abs=5e-3)
    assert fit.log_likelihood == pytest.approx(-451.665, abs=5e-4)
    assert fit_piecewise_weibull(CALVIN).log_likelihood == fit.log_likelihood


def test_aarset_two_segments():
    fit = fit_piecewise_weibull(public("aarset"), segments=2)
    assert fit.distribution.change_points.tolist() == [79]
    assert fit.distribution.shapes == pytest.approx([0.71, 5.2], abs=5e-3)
    assert fit.log_likelihood == pytest.approx(-206.388, abs=5e-4)
    assert fit.describe().startswith("The hazard falls until 79")
    assert 79 in fit_piecewise_weibull(public("aarset")).distribution.change_points


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize(
    ("name", "shape", "scale", "tolerance"),
    [
        ("shock_absorbers", 1 / 0.3164, np.exp(10.2299), 2e-4),
        ("bearing_cage", 2.035319, 11792.178, 3e-7),
        ("ball_bearings", 2.102, 81.875, 3e-4),
        ("excavator_teeth", 1.123, 21.317, 5e-4),
    ],
)
def test_published_weibull_fits(name, shape, scale, tolerance):
    assert only_segment(public(name)) == pytest.approx((shape, scale), rel=tolerance)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_published_log_likelihood_of_the_bearing_cages():
    assert fit_piecewise_weibull(public("bearing_cage")).log_likelihood == pytest.approx(-76.436896, abs=1e-6)


AWKWARD = {
    "heavy ties": Lifetimes([10, 20, 30], count=[40, 100, 25]),
    "hundreds suspended at once": Lifetimes([30, 55, 80, 100], [1, 1, 1, 0], [1, 1, 1, 900]),
    "a single failure": Lifetimes([50, 70, 90], [1, 0, 0]),
    "a suspension at zero": Lifetimes([0, 5, 8, 13], [0, 1, 1, 1]),
    "open-ended intervals": Lifetimes.from_intervals([None, 10, 20, 30], [10, 20, 30, None], [3, 8, 6, 4]),
    "every kind of censoring": Lifetimes.from_intervals([0, 4, 7, 9, 12], [5, 4, 11, np.inf, 12]),
}


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_match_scipy(name):
    data = AWKWARD[name]
    assert only_segment(data) == pytest.approx(scipy_fit(data), rel=1e-5)
    summary = fit_piecewise_weibull(data).to_dataframe().dropna()
    assert ((summary.lower <= summary.estimate) & (summary.estimate <= summary.upper)).all()


@pytest.mark.parametrize(
    ("data", "error", "cause"),
    [
        (Lifetimes([5, 9], [0, 0]), FitError, "None of the 2 units failed"),
        (Lifetimes([5, 7, 9], [0, 0, 1]), FitError, "no unit is known to have lasted longer"),
        (Lifetimes([9, 9, 9]), FitError, "shape is not identified"),
        (Lifetimes([3, 0, 9]), DataError, "Row 2.*time zero"),
        ([3, -1, 9], DataError, "Row 2.*negative"),
        ([3, None, 9], DataError, "Row 2.*missing"),
        (Lifetimes.from_intervals([0, 0, 5, 9], [5, 9, None, None], [8, 2, 2, 8]), FitError, "no maximum"),
    ],
)
def test_unusable_data_name_the_cause(data, error, cause):
    with pytest.raises(error, match=cause):
        fit_piecewise_weibull(data)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"segments": 0}, "whole number"),
        ({"segments": 12}, "at most 9 segments"),
        ({"method": "mle"}, "'likelihood' or 'regression'"),
        ({"significance": 5}, "between 0 and 1"),
        ({"change_points": [20_000]}, "last observed time"),
        ({"change_points": [50]}, "0 distinct failure times"),
        ({"change_points": [5000], "segments": 3}, "does not agree"),
    ],
)
def test_bad_settings_name_the_cause(settings, cause):
    with pytest.raises((DataError, FitError), match=cause):
        fit_piecewise_weibull(CALVIN, **settings)


def test_a_doubt_is_both_warned_and_kept():
    with pytest.warns(FitWarning, match="poorly determined") as caught:
        fit = fit_piecewise_weibull([50, 70])
    assert str(caught[0].message) in fit.notes
    assert caught[0].filename == __file__


def test_search_matches_trying_every_pair_of_change_points():
    data = observed(BATHTUB, 28, np.random.default_rng(3))
    times = np.sort(data.time)
    pairs = [(i, j) for i, j in itertools.combinations(range(4, 23), 2) if j - i >= 5]
    best = max(fit_piecewise_weibull(data, change_points=times[[*pair]]).log_likelihood for pair in pairs)
    assert fit_piecewise_weibull(data, segments=3).log_likelihood == pytest.approx(best, abs=1e-9)


def test_a_large_sample_gives_back_three_segments():
    truth = bathtub.PiecewiseWeibull([0.5, 1, 3], [900, 500, 80], [30, 200])
    life = fit_piecewise_weibull(observed(truth, 30_000, np.random.default_rng(1), "random")).distribution
    assert life.change_points == pytest.approx(truth.change_points, rel=0.1)
    assert life.shapes == pytest.approx(truth.shapes, rel=0.05)


def test_inspection_data_give_back_a_bathtub_at_a_true_maximum():
    ends = np.ceil(BATHTUB.rvs(800, random_state=2) / 5) * 5
    data = Lifetimes.from_intervals(ends - 5, ends)
    fit = fit_piecewise_weibull(data)
    life = fit.distribution
    assert life.change_points == pytest.approx([100], abs=20)
    assert fit.log_likelihood == pytest.approx(log_likelihood(life, data))

    def loss(p):
        return -log_likelihood(bathtub.PiecewiseWeibull(p[:2], p[2:], life.change_points), data)

    polished = optimize.minimize(loss, np.append(life.shapes, life.scales), method="Nelder-Mead")
    assert -polished.fun < fit.log_likelihood + 1e-6


def test_few_failures_get_the_exact_conditional_interval_for_the_shape():
    """Lawless (1978) gives the density of the shape, for a test that stops at a failure."""
    failures = np.array([0.21, 0.48, 0.55, 1.0])
    counts = np.array([1, 1, 1, 27])
    with pytest.warns(FitWarning, match="beyond the oldest unit"):
        fit = fit_piecewise_weibull(Lifetimes([*failures, 1.0], [1, 1, 1, 1, 0], [1, 1, 1, 1, 26]))

    def density(shape):
        return shape**2 * np.prod(failures**shape) / (counts @ failures**shape / 30) ** 4

    bounds = fit.to_dataframe("parameters").loc[0, ["shape_lower", "shape_upper"]]
    below = np.array([integrate.quad(density, 0, bound)[0] for bound in bounds])
    assert below / integrate.quad(density, 0, np.inf)[0] == pytest.approx([0.05, 0.95], abs=1e-3)


def test_profile_intervals_lie_where_the_likelihood_has_dropped_by_half_a_chi_squared():
    fit = fit_piecewise_weibull(NELSON)
    summary = fit.to_dataframe().set_index("quantity")

    def profile(life_from, bounds):
        def loss(free):
            return -log_likelihood(life_from(free), NELSON)

        return -optimize.minimize_scalar(loss, bounds=bounds).fun

    for side in ("lower", "upper"):
        m, b10 = summary[side][["shape_1", "b10_life"]]
        by_shape = profile(lambda scale, m=m: stats.weibull_min(m, scale=scale), (1e3, 1e4))
        by_life = profile(lambda c, b=b10: stats.weibull_min(c, scale=b / (-np.log(0.9)) ** (1 / c)), (0.5, 2))
        for value in (by_shape, by_life):
            assert 2 * (fit.log_likelihood - value) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@given(
    st.integers(0, 1000),
    st.sampled_from([1e-8, 1 / 3600, 7.3, 1e10]),
    st.sampled_from(["likelihood", "regression"]),
)
def test_a_change_of_unit_or_order_changes_nothing_else(seed, factor, method):
    generator = np.random.default_rng(seed)
    data = observed(BATHTUB, 50, generator, "random")
    order = generator.permutation(50)
    fit = fit_piecewise_weibull(data, method=method)
    other = fit_piecewise_weibull(Lifetimes(data.time[order] * factor, data.failed[order]), method=method)
    assert other.distribution.shapes == pytest.approx(fit.distribution.shapes, rel=1e-7)
    ages = ["life", "lower", "upper"]
    assert other.b_lives()[ages].to_numpy() / factor == pytest.approx(fit.b_lives()[ages].to_numpy(), rel=1e-5)
    assert fit.log_likelihood == pytest.approx(log_likelihood(fit.distribution, data))


def test_counts_equal_repeated_rows():
    counts = np.arange(49) % 3 + 1
    counted, repeated = Lifetimes(CALVIN.time, count=counts), Lifetimes(np.repeat(CALVIN.time, counts))
    pd.testing.assert_frame_equal(*(fit_piecewise_weibull(d).to_dataframe() for d in (counted, repeated)))


def test_result_is_immutable_and_survives_pickling():
    fit = fit_piecewise_weibull(CALVIN)
    with pytest.raises(AttributeError):
        fit.log_likelihood = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.distribution.shapes[0] = 1
    copy = pickle.loads(pickle.dumps(fit))
    for name in fit.table_names:
        pd.testing.assert_frame_equal(copy.to_dataframe(name), fit.to_dataframe(name))
