import numpy as np
import pytest
from scipy import stats

import bathtub
from bathtub.fitting.lifetimes.events import Events
from bathtub.fitting.lifetimes.regression import Regression
from lifetime_study import (
    BATHTUB,
    CENSORINGS,
    ENTRIES,
    SIZES,
    coverage,
    kaplan_meier_coverage,
    samples,
    share_with_a_change,
)

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


@pytest.mark.parametrize("censoring", CENSORINGS)
@pytest.mark.parametrize("size", SIZES)
def test_a_change_is_rarely_found_in_exponential_samples_the_least_favourable_weibull(size, censoring):
    assert share_with_a_change(stats.expon(), size, censoring, 200) <= 0.1


@pytest.mark.parametrize("shape", [0.5, 3])
def test_a_change_is_rarely_found_at_other_shapes(shape):
    assert share_with_a_change(stats.weibull_min(shape), 100, "random", 200) <= 0.1


def test_rounding_the_times_does_not_make_changes():
    rounded = [bathtub.Lifetimes(np.ceil(data.time)) for data in samples(stats.expon(scale=15), 150, None, 150)]
    assert np.mean([bathtub.fit_piecewise_weibull(data).segments > 1 for data in rounded]) <= 0.1


@pytest.mark.parametrize("censoring", [None, "random"])
def test_a_clear_bathtub_is_found(censoring):
    assert share_with_a_change(BATHTUB, 200, censoring, 50) >= 0.9


@pytest.mark.parametrize(("size", "censoring"), [(30, None), (30, "random"), (300, "end")])
def test_one_segment_intervals_cover(size, censoring):
    shares = coverage(bathtub.PiecewiseWeibull([1.5], [100]), size, censoring, 500)
    assert all(0.85 <= share <= 0.95 for share in shares.values()), shares


def test_two_segment_intervals_allow_for_the_search():
    shares = coverage(BATHTUB, 100, None, 150, segments=2)
    assert min(shares.values()) >= 0.85, shares


@pytest.mark.parametrize("pattern", ENTRIES)
def test_a_change_is_rarely_found_under_late_entry(pattern):
    assert share_with_a_change(stats.expon(), 60, pattern, 150) <= 0.1


def test_a_clear_bathtub_is_found_under_late_entry():
    assert share_with_a_change(BATHTUB, 200, "uniform", 30) >= 0.9


@pytest.mark.parametrize("pattern", ["heavy", "old_only"])
def test_one_segment_intervals_cover_under_late_entry(pattern):
    shares = coverage(bathtub.PiecewiseWeibull([1.5], [100]), 30, pattern, 400)
    assert all(0.85 <= share <= 0.95 for share in shares.values()), shares


def test_kaplan_meier_bounds_cover_under_late_entry():
    assert 0.85 <= kaplan_meier_coverage(stats.weibull_min(1.5), 100, "heavy", 400) <= 0.95


def test_the_papers_f_test_finds_a_change_in_97_percent_of_plain_samples():
    plain = stats.weibull_min(1.5)
    tests = [Regression(Events.of(data), 5).next_break(0, 40, 0.05) for data in samples(plain, 40, None, 2000)]
    assert np.mean([test.p_value < 0.05 for test in tests]) == pytest.approx(0.97, abs=0.01)
    # The fit acts on it unless that would leave fewer than five failures for the last segment.
    expected = np.mean([test.p_value < 0.05 and test.rank <= 35 for test in tests[:300]])
    assert share_with_a_change(plain, 40, None, 300, method="regression") == expected


@pytest.mark.parametrize("shape", [1, 2])
def test_the_chance_gain_from_one_change_in_50_times_has_its_95_percent_point_near_13(shape):
    fits = map(bathtub.fit_piecewise_weibull, samples(stats.weibull_min(shape), 50, None, 1000))
    gains = [fit.to_dataframe("tests").statistic[0] for fit in fits]
    assert np.quantile(gains, 0.95) == pytest.approx(13, abs=1)
