"""The chance of surviving a further mission, against closed forms, a direct profile and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import bathtub
from support import entered_late, observed

CALVIN = bathtub.samples.calvin()
pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


@pytest.mark.parametrize("settings", [{"segments": 1}, {"segments": 2}, {"segments": 2, "method": "regression"}])
def test_a_new_units_mission_is_the_curve(settings):
    fit = bathtub.fit_piecewise_weibull(CALVIN, **settings)
    durations = [0, 10, 3000, 9000]
    table = fit.mission(durations)
    assert list(table) == ["age", "duration", "reliability", "lower", "upper"]
    assert_allclose(table.iloc[:, 2:], fit.curve(durations)[["reliability", "lower", "upper"]])
    later = fit.mission(durations, age=2000)
    assert_allclose(later["reliability"], fit.distribution.sf(2000 + later["duration"]) / fit.distribution.sf(2000))
    assert fit.mission([]).empty


@pytest.mark.parametrize("is_late", [False, True])
def test_one_weibulls_bounds_are_where_the_profile_likelihood_has_dropped(is_late):
    generator = np.random.default_rng(1)
    life = stats.weibull_min(2, scale=1)
    data = entered_late(life, generator.random(60), 0.6, generator) if is_late else observed(life, 40, generator, "end")
    entry = data.entry if is_late else 0
    fit = bathtub.fit_piecewise_weibull(data, 1)
    for bound in fit.mission(0.3, age=0.5).loc[0, ["lower", "upper"]]:

        def minus_log_likelihood(shape, bound=bound):
            rate = -np.log(bound) / (0.8**shape - 0.5**shape)
            log_hazards = np.log(rate * shape * data.time[data.failed] ** (shape - 1))
            return rate * (data.time**shape - entry**shape).sum() - log_hazards.sum()

        best = optimize.minimize_scalar(minus_log_likelihood, bounds=(0.05, 20))
        assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.002)


def test_the_bounds_of_a_mission_across_a_change_point_cover_it():
    life = bathtub.PiecewiseWeibull([0.7, 2.5], [300, 80], [100])
    truth = life.sf(140) / life.sf(70)
    generator = np.random.default_rng(2)
    covered = []
    for _ in range(300):
        row = bathtub.fit_piecewise_weibull(observed(life, 100, generator), change_points=[100]).mission(70, 70).iloc[0]
        covered.append(row["lower"] < truth < row["upper"])
    assert 0.85 < np.mean(covered) < 0.95


@pytest.mark.parametrize(
    ("durations", "age", "words"),
    [
        (-1, 0, "durations must not be negative"),
        ("long", 0, "durations must be numbers"),
        (1, -1, "age must be a finite number"),
        (1, [1, 2], "age must be a finite number"),
        (1, 1e300, "all have failed"),
    ],
)
def test_refusals(durations, age, words):
    with pytest.raises(bathtub.DataError, match=words):
        bathtub.fit_piecewise_weibull([8, 9, 10, 11, 12], 1).mission(durations, age)
