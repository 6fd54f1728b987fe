"""The interval for a B-life that assumes no distribution."""

import numpy as np
import pytest
from scipy import stats

import bathtub
from bathtub.fitting.lifetimes.free_interval import b_life_interval


@pytest.mark.parametrize("size", [5, 28, 29, 49, 400, 20_000])
def test_without_censoring_it_is_scipys_interval_of_order_statistics(size):
    times = stats.weibull_min(1.5).rvs(size, random_state=size)
    expected = stats.quantile_test(times, p=0.1).confidence_interval(0.9)
    low, high = b_life_interval(bathtub.Lifetimes(times), 0.1, 0.9)
    assert (low, high) == (np.nan_to_num(expected.low), expected.high)


@pytest.mark.parametrize("life", [stats.weibull_min(0.7), stats.lognorm(0.4)], ids=["weibull", "lognormal"])
@pytest.mark.parametrize("size", [10, 60, 300])
def test_under_heavy_censoring_it_covers_the_truth(life, size):
    generator = np.random.default_rng(size)
    covered = []
    for _ in range(400):
        lives = life.rvs(size, random_state=generator)
        ends = generator.uniform(0, life.median(), size)
        low, high = b_life_interval(bathtub.Lifetimes(np.minimum(lives, ends), lives <= ends), 0.1, 0.9)
        covered.append(low <= life.ppf(0.1) <= high)
    assert np.mean(covered) >= 0.88


def test_a_fit_with_no_interval_of_its_own_quotes_it_or_says_that_there_is_none():
    assert "(90% interval 390 to 1908, from the data alone)" in bathtub.fit_gph(bathtub.samples.calvin()).describe()
    inspected = bathtub.Lifetimes.from_intervals([0, 10, 20], [10, 20, None], [3, 8, 6])
    assert "gives no interval" in bathtub.fit_phase_type(inspected, 1).describe()
