"""Median-rank regression gives the line that is computed by hand."""

import numpy as np
import pytest
from scipy import special, stats

from bathtub import FitError, Lifetimes
from family_oracles import log_likelihood, quietly

# Abernethy's rivets (The New Weibull Handbook, chapter 2), with Johnson's adjusted ranks worked out by hand.
RIVETS = Lifetimes([10, 30, 45, 49, 82, 90, 96, 100], [0, 1, 0, 1, 1, 1, 1, 0])
AGES = np.array([30, 49, 82, 90, 96])
FAILED = (np.array([1.125, 2.4375, 3.75, 5.0625, 6.375]) - 0.3) / 8.4


def by_regression(data, family=None):
    return quietly(data, family, "rank_regression")


@pytest.mark.parametrize(
    ("family", "heights"), [(None, np.log(-np.log(1 - FAILED))), ("loglogistic", special.logit(FAILED))]
)
def test_log_age_is_regressed_on_the_height(family, heights):
    line = stats.linregress(heights, np.log(AGES))
    expected = {"shape": 1 / line.slope, "scale": np.exp(line.intercept)}
    assert by_regression(RIVETS, family).parameters == pytest.approx(expected)


@pytest.mark.parametrize(("family", "places"), [("lognormal", np.log(AGES)), ("normal", AGES)])
def test_the_gaussian_families_are_regressed_on_the_probit(family, places):
    line = stats.linregress(stats.norm.ppf(FAILED), places)
    assert [*by_regression(RIVETS, family).parameters.values()] == pytest.approx([line.intercept, line.slope])


def test_the_exponentials_line_goes_through_the_origin():
    (scale,), *_ = np.linalg.lstsq(-np.log(1 - FAILED)[:, None], AGES, rcond=None)
    assert by_regression(RIVETS, "exponential").parameters == pytest.approx({"scale": scale})


def test_the_log_likelihood_is_that_of_the_line():
    fit = by_regression(RIVETS)
    assert fit.log_likelihood == pytest.approx(log_likelihood("weibull", fit.parameters, RIVETS))
    assert fit.log_likelihood < quietly(RIVETS, "weibull").log_likelihood


def test_the_intervals_are_the_likelihoods_and_say_so():
    fit = by_regression(RIVETS)
    ends = ["lower", "upper"]
    np.testing.assert_allclose(fit.b_lives()[ends], quietly(RIVETS, "weibull").b_lives()[ends])
    assert any("intervals come from the likelihood" in note for note in fit.notes)


def test_counted_failures_take_successive_ranks():
    counted = by_regression(Lifetimes([30, 50, 80, 90], [1, 1, 0, 1], [1, 3, 2, 1]))
    repeated = by_regression(Lifetimes([50, 80, 30, 50, 90, 80, 50], [1, 0, 1, 1, 1, 0, 1]))
    assert counted.parameters == pytest.approx(repeated.parameters)


@pytest.mark.parametrize(
    ("data", "family", "words"),
    [
        (RIVETS, "gamma", "straight on a probability paper"),
        (RIVETS, "weibull_mixture", "straight on a probability paper"),
        (Lifetimes.from_intervals([0, 10, 20], [10, 20, 30]), None, "exact failure times"),
        (Lifetimes([10, 20, 30], entry=[0, 5, 5]), None, "no late entry"),
        (Lifetimes([10, 10, 30], [1, 1, 0]), None, "two different ages"),
    ],
)
def test_it_is_refused_where_it_does_not_apply(data, family, words):
    with pytest.raises(FitError, match=f'{words}.*method="likelihood"'):
        by_regression(data, family)
