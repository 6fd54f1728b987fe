"""The short cuts for one Weibull give what the general methods, or a plain search, give."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import bathtub
from bathtub.fitting.families.posterior import mean_life
from bathtub.fitting.lifetimes.events import Events
from bathtub.fitting.lifetimes.likelihood import Likelihood, PlainLikelihood
from bathtub.fitting.lifetimes.segments import fit_one_segment, fit_segments
from bathtub.fitting.result import summary_table

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def censored(size, shape):
    """With counts, and a suspension at age zero."""
    generator = np.random.default_rng(size)
    lives = 100 * generator.weibull(shape, size)
    limits = generator.uniform(0, 300, size)
    times = np.append(np.minimum(lives, limits), 0)
    return bathtub.Lifetimes(times, np.append(lives <= limits, False), generator.integers(1, 3, size + 1))


@pytest.mark.parametrize("data", [censored(5, 0.3), censored(60, 1.5), censored(900, 40), bathtub.Lifetimes([3, 3])])
def test_one_segment_is_fitted_as_any_other(data):
    events = Events.of(data)
    general = fit_segments(events, np.zeros(1), np.array([np.inf]))
    np.testing.assert_allclose(fit_one_segment(events), general, rtol=1e-10)


def test_the_plain_likelihood_is_the_general_one():
    data = censored(60, 1.5)
    plain = PlainLikelihood(data, data.last_time)
    general = Likelihood(data, np.empty(0), np.array([data.last_time]))
    points = np.array([[1.0, 1.5], [-2.0, 0.3], [800.0, 9.0]])
    np.testing.assert_allclose(plain(points), general(points), rtol=1e-12)
    np.testing.assert_allclose(plain.covariance(points[0]), general.covariance(points[0]), rtol=1e-10)


@pytest.mark.parametrize("level", [0.5, 0.9, 0.9999])
@pytest.mark.parametrize("size", [30, 2000])
def test_every_point_of_the_outline_is_on_the_contour(size, level):
    data = censored(size, 1.5)
    fit = bathtub.fit_piecewise_weibull(data, 1, confidence_level=level)
    outline = np.column_stack([fit._intervals._levels, fit._intervals._shapes])
    drops = fit.log_likelihood - Likelihood(data, np.empty(0), fit._model.spans)(outline)
    np.testing.assert_allclose(2 * drops, special.chdtri(1, 1 - level), rtol=1e-6)


def test_inspections_that_allow_a_shape_of_zero_still_bound_the_b10_life():
    ages = np.array([7.43, 12.42, 10.79, 1.79, 1.19, 7.27, 13.43, 11.93, 7.05, 5.22, 1.34, 5.54, 5.39, 3.83, 0.71])
    failed = np.array([1, 1, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1], dtype=bool)
    data = bathtub.Lifetimes.from_intervals(np.where(failed, 0, ages), np.where(failed, ages, np.inf))
    fit = bathtub.fit_piecewise_weibull(data, 1, confidence_level=0.95)
    upper = fit.b_lives([10])["upper"][0]

    def drop(shape):
        hazards = -np.log(0.9) * (ages / upper) ** shape
        return fit.log_likelihood - np.log(-np.expm1(-hazards[failed])).sum() + hazards[~failed].sum()

    least = optimize.minimize_scalar(drop, bounds=(0.01, 5)).fun
    assert 2 * least == pytest.approx(special.chdtri(1, 0.05), rel=1e-3)


@pytest.mark.parametrize("size", [4, 12, 60, 3000])
def test_the_posterior_puts_the_stated_share_below_each_bound(size):
    posterior = bathtub.fit_lifetimes(censored(size, 1.5), "weibull")._best.posterior
    levels = np.array([0.001, 0.05, 0.95])
    bounds = posterior.quantiles(mean_life, levels)
    log_shapes, log_sums, weights = posterior._nodes
    shapes = np.exp(log_shapes)
    scales = bounds / special.gamma(1 + 1 / shapes)
    expected_failures = np.exp(log_sums) * (posterior._last_age / scales) ** shapes
    below = special.gammaincc(posterior._most_failures, expected_failures) @ weights
    np.testing.assert_allclose(special.ndtri(below), special.ndtri(levels), atol=1e-6)


def test_a_summary_shares_nothing_with_an_earlier_one():
    first = summary_table({"mean": (2, 1, 3), "count": 7})
    first.loc[0, "quantity"] = "changed"
    first.columns.name = "changed"
    second = summary_table({"mean": 5, "count": 8})
    expected = {"quantity": ["mean", "count"], "estimate": [5.0, 8.0], "lower": np.nan, "upper": np.nan}
    pd.testing.assert_frame_equal(second, pd.DataFrame(expected))
    assert first["estimate"].tolist() == [2, 7]
