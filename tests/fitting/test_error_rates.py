"""Brief runs of the piecewise Weibull's studies. The figures are percentages."""

import numpy as np
import pytest
from scipy import stats

import bathtub
from bathtub.fitting.lifetimes.events import Events
from bathtub.fitting.lifetimes.regression import Regression
from trust import piecewise
from trust.piecewise import EMPIRICAL, LATE_ENTRY, ONE_SEGMENT, REGRESSION, SEARCH, TWO_SEGMENTS, WEAR_OUT

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def samples(life, size, count, plan=piecewise.complete):
    generator = np.random.default_rng([size, 0])
    return (plan(life, size, generator) for _ in range(count))


def share_with_a_change(data_sets, **settings):
    return np.mean([bathtub.fit_piecewise_weibull(data, **settings).segments > 1 for data in data_sets])


@pytest.mark.parametrize("plan", [piecewise.complete, piecewise.suspended, piecewise.stopped_at_an_age])
@pytest.mark.parametrize("size", [30, 140])
def test_a_change_is_rarely_found_in_exponential_samples_the_least_favourable_weibull(size, plan):
    assert share_with_a_change(samples(stats.expon(), size, 200, plan)) <= 0.1


@pytest.mark.parametrize("shape", [0.5, 3])
def test_a_change_is_rarely_found_at_other_shapes(shape):
    assert share_with_a_change(samples(stats.weibull_min(shape), 70, 200, piecewise.suspended)) <= 0.1


def test_rounding_the_times_does_not_make_changes():
    assert share_with_a_change(samples(stats.expon(), 150, 150, piecewise.rounded)) <= 0.1


@pytest.mark.parametrize("case", ["Lognormal, σ = 1", "Weibull 1.5 after a threshold"])
def test_a_change_in_a_smooth_life_is_warned_of(case):
    result = SEARCH.measure(case, 100, samples=60)
    assert result["Change found"] > 50
    assert result["Change, unwarned"] <= 15


@pytest.mark.parametrize("case", ["Bathtub in two segments", "Chance, then wear-out", "Bathtub of competing Weibulls"])
def test_a_real_change_is_found_and_not_doubted(case):
    assert SEARCH.measure(case, 100, samples=30)["Change, unwarned"] >= 90


def test_false_wear_out_from_rounded_times_is_warned_of():
    assert WEAR_OUT.measure("Times rounded up", 100, samples=60)["Wrong, unwarned"] <= 5
    assert WEAR_OUT.measure("Exact times", 100, samples=60)["Warned"] <= 10


@pytest.mark.parametrize(
    ("case", "failures"),
    [
        ("Stopped at a failure", 3),
        ("Stopped at a failure", 10),
        ("Stopped at an age", 30),
        ("Suspensions", 30),
        ("Entry at any age", 30),
        ("Old units only", 30),
    ],
)
def test_one_segment_intervals_cover(case, failures):
    result = ONE_SEGMENT.measure(case, failures, samples=400)
    assert result.drop("Warned").between(85, 95).all(), result


@pytest.mark.parametrize("case", REGRESSION.own_model)
def test_the_intervals_of_the_regression_cover(case):
    result = REGRESSION.measure(case, 100, samples=120)
    assert result.drop("Warned").min() >= 85, result


@pytest.mark.parametrize(("case", "count"), [("Bathtub", 400), ("Bathtub, by regression", 100)])
def test_two_segment_intervals_allow_for_the_search(case, count):
    result = TWO_SEGMENTS.measure(case, 100, samples=count)
    assert result.drop("Warned").min() >= 85, result


@pytest.mark.parametrize(
    "plan",
    [
        piecewise.any_age,
        piecewise.some_new,
        piecewise.old_only,
        piecewise.short_window,
        piecewise.two_cohorts,
        piecewise.any_age_rounded,
        piecewise.any_age_inspected,
    ],
)
def test_a_change_is_rarely_found_under_late_entry(plan):
    assert share_with_a_change(samples(stats.expon(), 60, 150, plan)) <= 0.1


def test_a_clear_bathtub_is_found_under_late_entry():
    assert LATE_ENTRY.measure("Bathtub, some seen from new", 100, samples=30)["Change, unwarned"] >= 90


def test_kaplan_meier_bounds_cover_under_late_entry():
    assert 85 <= EMPIRICAL.measure("Kaplan–Meier, some seen from new", 100, samples=400)["At B80"] <= 95


def test_the_papers_f_test_finds_a_change_in_97_percent_of_plain_samples():
    plain = stats.weibull_min(1.5)
    tests = [Regression(Events.of(data), 5).next_break(0, 40, 0.05) for data in samples(plain, 40, 2000)]
    assert np.mean([test.p_value < 0.05 for test in tests]) == pytest.approx(0.97, abs=0.01)
    # The fit acts on it unless that would leave fewer than five failures for the last segment.
    expected = np.mean([test.p_value < 0.05 and test.rank <= 35 for test in tests[:300]])
    assert share_with_a_change(samples(plain, 40, 300), method="regression") == expected


@pytest.mark.parametrize("shape", [1, 2])
def test_the_chance_gain_from_one_change_in_50_times_has_its_95_percent_point_near_13(shape):
    fits = map(bathtub.fit_piecewise_weibull, samples(stats.weibull_min(shape), 50, 1000))
    gains = [fit.to_dataframe("tests").statistic[0] for fit in fits]
    assert np.quantile(gains, 0.95) == pytest.approx(13, abs=1)
