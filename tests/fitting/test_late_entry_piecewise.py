"""The piecewise Weibull fit under late entry."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from bathtub import FitError, FitWarning, Lifetimes, PiecewiseWeibull, fit_piecewise_weibull
from late_entry_support import (
    WEIBULL,
    entry_age_file,
    inspected,
    maximised,
    most_likely_weibull,
    old_units,
    split_at,
    staggered,
    transformers,
    weibull_log_likelihood,
    with_a_gap,
)
from support import observed

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

BATHTUB = PiecewiseWeibull([0.6, 3], [300, 50], change_points=[70])
SEEDS = st.integers(0, 10_000)


def weighted(data):
    counts = np.resize([1, 3, 0.5], len(data))
    return Lifetimes.from_intervals(data.lower, data.upper, counts, entry=data.entry)


CASES = {
    "staggered": staggered(),
    "old units": old_units(),
    "gap": with_a_gap(),
    "counts": weighted(staggered()),
    "intervals": inspected(staggered()),
    "old units in intervals, with counts": weighted(inspected(old_units())),
}
each_case = pytest.mark.parametrize("data", CASES.values(), ids=CASES)


def parameters(fit):
    return np.append(fit.distribution.shapes, fit.distribution.scales)


def summary(fit):
    return fit.to_dataframe().set_index("quantity")


def test_the_power_transformers():
    data = transformers()
    fit = fit_piecewise_weibull(data, segments=1)
    assert fit.distribution.shapes[0] == pytest.approx(3.465972, abs=5e-6)
    assert fit.distribution.scales[0] == pytest.approx(81.443, abs=5e-4)
    assert fit.log_likelihood == pytest.approx(-1698.24275, abs=5e-6)
    assert fit.warnings == ()
    ignoring = fit_piecewise_weibull(Lifetimes(data.time, data.failed), segments=1)
    assert ignoring.distribution.shapes[0] == pytest.approx(4.119, abs=5e-4)


def test_the_small_file_with_entry_ages():
    life = fit_piecewise_weibull(entry_age_file()).distribution
    assert life.shapes == pytest.approx([2.3429], abs=5e-5)
    assert life.scales == pytest.approx([53.263], abs=5e-4)


@each_case
@pytest.mark.parametrize("change_points", [[], [100]])
def test_the_maximum_is_scipys(data, change_points):
    expected, log_likelihood = most_likely_weibull(data, change_points)
    fit = fit_piecewise_weibull(data, change_points=change_points)
    assert parameters(fit) == pytest.approx(expected, rel=1e-5)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-7)


def test_a_change_point_may_lie_in_a_gap():
    expected, log_likelihood = most_likely_weibull(with_a_gap(), [70])
    fit = fit_piecewise_weibull(with_a_gap(), change_points=[70])
    assert parameters(fit) == pytest.approx(expected, rel=1e-5)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-7)
    assert any("from age 50 to 90" in warning for warning in fit.warnings)


def test_a_unit_found_failed_at_its_first_inspection_failed_after_its_entry():
    data = inspected(staggered())
    never_seen_working = data.failed & (data.lower == data.entry)
    left_censored = np.where(never_seen_working, np.nan, data.lower)
    fit = fit_piecewise_weibull(Lifetimes.from_intervals(left_censored, data.upper, entry=data.entry), segments=1)
    assert never_seen_working.any()
    assert parameters(fit) == pytest.approx(most_likely_weibull(data)[0], rel=1e-5)


def test_one_weibull_agrees_with_lifelines():
    lifelines = pytest.importorskip("lifelines")
    data = old_units()
    reference = lifelines.WeibullFitter().fit(data.time, data.failed, entry=data.entry)
    fit = fit_piecewise_weibull(data, segments=1)
    assert parameters(fit) == pytest.approx([reference.rho_, reference.lambda_], rel=1e-4)


@pytest.mark.parametrize("segments", [2, 3])
def test_the_search_finds_the_best_of_all_change_points(segments):
    data = staggered(35, life=BATHTUB)
    times = np.unique(data.time[data.failed])
    values = []
    for ranks in itertools.combinations(range(1, times.size), segments - 1):
        if np.diff([0, *ranks, times.size]).min() >= 5:
            change_points = times[np.subtract(ranks, 1)]
            values.append(fit_piecewise_weibull(data, change_points=change_points).log_likelihood)
    assert fit_piecewise_weibull(data, segments).log_likelihood == pytest.approx(max(values))


@pytest.mark.parametrize("data", [staggered(6000, life=BATHTUB), inspected(staggered(600, life=BATHTUB), 5)], ids=repr)
def test_a_bathtub_is_recovered_from_a_sketch_and_from_intervals(data):
    fit = fit_piecewise_weibull(data)
    life = fit.distribution
    ages = np.array([10, 60, 100, 130])
    assert fit.segments == 2
    assert life.sf(ages) == pytest.approx(BATHTUB.sf(ages), abs=0.05)
    assert fit.log_likelihood == pytest.approx(
        weibull_log_likelihood(data, life.shapes, life.scales, life.change_points)
    )


@each_case
def test_profile_intervals_end_where_the_likelihood_has_dropped_by_the_chi_square_point(data):
    fit = fit_piecewise_weibull(data, segments=1)
    bounds = summary(fit)[["lower", "upper"]]

    def drop_at_shape(shape):
        _, best = maximised(lambda scales: weibull_log_likelihood(data, [shape], scales), [100])
        return 2 * (fit.log_likelihood - best)

    def drop_at_b10(age):
        def log_likelihood(shapes):
            return weibull_log_likelihood(data, shapes, age / (-np.log(0.9)) ** (1 / shapes))

        return 2 * (fit.log_likelihood - maximised(log_likelihood, [2])[1])

    drops = [*map(drop_at_shape, bounds.loc["shape_1"]), *map(drop_at_b10, bounds.loc["b10_life"])]
    assert drops == pytest.approx([stats.chi2.ppf(0.9, 1)] * 4, rel=2e-3)


@pytest.mark.parametrize(("data", "change_points"), [(staggered(), [100]), (staggered(12_000), [])], ids=repr)
def test_wald_intervals_follow_the_curvature_of_the_likelihood(data, change_points):
    fit = fit_piecewise_weibull(data, change_points=change_points)
    logs = np.log(parameters(fit))

    def loss(values):
        return -weibull_log_likelihood(data, *np.split(np.exp(values), 2), change_points)

    curvature = optimize.approx_fprime(logs, lambda at: optimize.approx_fprime(at, loss, 1e-4), 1e-4)
    errors = np.sqrt(np.diag(np.linalg.inv(curvature)))
    names = [f"{name}_{index + 1}" for name in ("shape", "scale") for index in range(fit.segments)]
    half_widths = np.log(summary(fit).upper[names]) - logs
    assert half_widths.to_numpy() == pytest.approx(stats.norm.ppf(0.95) * errors, rel=5e-3)


def test_a_few_old_units_set_no_lower_limit_to_the_shape_or_the_early_reliability():
    data = Lifetimes([103, 108, 111, 119, 125, 130], [1, 1, 1, 1, 1, 0], entry=np.full(6, 100))
    fit = fit_piecewise_weibull(data)
    assert summary(fit).lower["shape_1"] == 0
    assert fit.curve([100]).lower[0] == 0


@given(SEEDS, st.floats(5, 150), st.sampled_from([None, 1, 2]))
def test_splitting_records_at_an_age_leaves_the_fit_unchanged(seed, age, segments):
    data = observed(WEIBULL, 40, np.random.default_rng(seed), "random")
    whole = fit_piecewise_weibull(data, segments)
    split = fit_piecewise_weibull(split_at(data, age), segments)
    assert split.distribution.change_points.tolist() == whole.distribution.change_points.tolist()
    assert parameters(split) == pytest.approx(parameters(whole), rel=1e-6)
    assert split.log_likelihood == pytest.approx(whole.log_likelihood)


@pytest.mark.parametrize(
    ("data", "settings"),
    [
        (staggered(), {"segments": 1}),
        (staggered(), {"segments": 2}),
        (inspected(staggered()), {"segments": 1}),
        # The places that a search of intervals tries come from Turnbull's estimate, which a split does change.
        (inspected(staggered()), {"change_points": [95]}),
    ],
    ids=repr,
)
def test_splitting_records_leaves_the_intervals_unchanged(data, settings):
    whole = fit_piecewise_weibull(data, **settings).b_lives()
    split = fit_piecewise_weibull(split_at(data, 60), **settings).b_lives()
    assert split.to_numpy(float) == pytest.approx(whole.to_numpy(float), rel=1e-4)


@given(SEEDS, st.floats(5, 150))
def test_splitting_records_leaves_the_regression_unchanged(seed, age):
    data = observed(WEIBULL, 40, np.random.default_rng(seed), "random")
    whole = fit_piecewise_weibull(data, method="regression")
    split = fit_piecewise_weibull(split_at(data, age), method="regression")
    assert parameters(split) == pytest.approx(parameters(whole))


@given(SEEDS, st.sampled_from([1e-9, 1e9]))
def test_the_unit_of_time_does_not_matter(seed, factor):
    data = staggered(60, seed)
    scaled = Lifetimes(data.time * factor, data.failed, entry=data.entry * factor)
    shapes = fit_piecewise_weibull(data).distribution.shapes
    assert fit_piecewise_weibull(scaled).distribution.shapes == pytest.approx(shapes, rel=1e-6)


@pytest.mark.parametrize("make", [staggered, old_units, with_a_gap])
def test_the_regression_recovers_the_life_although_ages_are_missing(make):
    fit = fit_piecewise_weibull(make(20_000), segments=1, method="regression")
    assert parameters(fit) == pytest.approx([2, 100], rel=0.1)


def test_the_f_test_warns_that_unobserved_ages_bend_its_plot():
    with pytest.warns(FitWarning, match="may take the bend for a change"):
        fit_piecewise_weibull(with_a_gap(), 2, "regression")
    assert not any("bend" in warning for warning in fit_piecewise_weibull(staggered(), 2, "regression").warnings)


def test_lives_below_the_first_entry_are_called_extrapolation():
    with pytest.warns(FitWarning, match="No unit was observed before age 50"):
        fit = fit_piecewise_weibull(old_units(1000), segments=1)
    assert fit.b_lives([10, 50]).extrapolated.tolist() == [True, False]
    assert "no unit was observed that young" in fit.describe()


def test_a_gap_in_which_many_units_would_fail_is_warned_of():
    with pytest.warns(FitWarning, match="from age 50 to 90"):
        fit_piecewise_weibull(with_a_gap(), segments=1)


def test_a_bathtub_is_warned_of_if_hardly_any_unit_was_seen_from_new():
    data = staggered(600, life=BATHTUB)
    assert fit_piecewise_weibull(data, 2).warnings == ()
    with pytest.warns(FitWarning, match="fewer than 5 were observed from new"):
        fit_piecewise_weibull(data.subset(data.entry > 0), 2)


def test_units_seen_at_every_age_give_no_caveat():
    fit = fit_piecewise_weibull(staggered(), segments=1)
    assert [note for note in fit.notes if "ages beyond" not in note] == []
    assert "extrapolated" not in fit.b_lives([0.1, 10, 50])


def test_a_hazard_that_falls_faster_than_any_weibulls_is_refused():
    data = Lifetimes([101, 102, 103, 105, 400], [1, 1, 1, 1, 0], [1, 1, 1, 1, 20], entry=np.full(5, 100))
    with pytest.raises(FitError, match="falls faster than any Weibull's"):
        fit_piecewise_weibull(data)
    with pytest.raises(FitError, match="no Weibull shape"):
        fit_piecewise_weibull(data, method="regression")


def test_intervals_with_late_entry_have_no_empirical_table():
    fit = fit_piecewise_weibull(inspected(staggered()))
    assert "empirical" not in fit.table_names
    assert any("no empirical estimate" in note for note in fit.notes)
    with pytest.raises(FitError, match="both intervals and late entry"):
        _ = fit.empirical
