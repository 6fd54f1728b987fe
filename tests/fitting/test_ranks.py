"""Median ranks against published values, a peer, and Johnson's recursion written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from bathtub import DataError, Lifetimes
from bathtub.fitting.lifetimes.ranks import has_ranks, median_ranks


def test_the_rivets_of_the_weibull_handbook():
    """Abernethy, The New Weibull Handbook, chapter 2: five failures and three suspensions."""
    ages, fractions = median_ranks(Lifetimes([10, 30, 45, 49, 82, 90, 96, 100], [0, 1, 0, 1, 1, 1, 1, 0]))
    assert_array_equal(ages, [30, 49, 82, 90, 96])
    assert_allclose(100 * fractions, [9.82, 25.45, 41.07, 56.70, 72.32], atol=0.006)


def test_they_are_those_of_the_reliability_package():
    """The values are from `plotting_positions` of its version 0.9.0."""
    data = Lifetimes([150, 340, 560, 800, 1130, 1720, 90, 200, 210, 700, 1500, 4000, 4000], [1] * 6 + [0] * 7)
    expected = [0.0579793341, 0.1544202067, 0.2508610792, 0.3610792193, 0.4712973594, 0.6090700344]
    assert_allclose(median_ranks(data)[1], expected, atol=1e-10)


def test_without_suspensions_they_are_near_the_exact_medians():
    ranks = np.arange(1, 21)
    assert_allclose(median_ranks(Lifetimes(ranks[::-1]))[1], stats.beta.median(ranks, 21 - ranks), atol=0.0015)


def test_counts_and_ties_follow_johnsons_recursion():
    generator = np.random.default_rng(0)
    data = Lifetimes(generator.integers(1, 9, 40), generator.random(40) < 0.5, generator.integers(1, 5, 40))
    counts = data.count.astype(int)
    units = sorted(zip(np.repeat(data.time, counts), np.repeat(~data.failed, counts), strict=True))
    rank = 0
    expected = []
    for place, (age, is_suspended) in enumerate(units):
        if not is_suspended:
            rank += (len(units) + 1 - rank) / (1 + len(units) - place)
            expected.append((age, (rank - 0.3) / (len(units) + 0.4)))
    assert_allclose(np.transpose(median_ranks(data)), expected)


def test_a_huge_count_of_suspensions_is_not_expanded():
    assert_allclose(median_ranks(Lifetimes([1, 2], [1, 0], [2, 1e12]))[1], [0.7e-12, 1.7e-12])
    assert median_ranks(Lifetimes([1, 2], [0, 0]))[0].size == 0


@pytest.mark.parametrize(
    "data",
    [
        Lifetimes([1, 2], count=[1, 0.5]),
        Lifetimes([1, 2], entry=[0, 1]),
        Lifetimes([1, 2], count=[1, 1e8]),
        Lifetimes.from_intervals([0, 1], [1, 2]),
    ],
    ids=repr,
)
def test_data_that_have_none(data):
    assert not has_ranks(data)
    with pytest.raises(DataError, match="Median ranks need"):
        median_ranks(data)
