"""Kaplan–Meier, Nelson–Aalen and the GPH under late entry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import bathtub
from bathtub import FitError, FitWarning, Lifetimes, fit_empirical, fit_gph
from bathtub.distributions import EmpiricalDistribution
from late_entry_support import WEIBULL, inspected, old_units, split_at, staggered, transformers, with_a_gap

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

# Whole ages, so that entries, failures and suspensions often tie: entry, time at risk, failed, count.
ROWS = st.lists(
    st.tuples(st.integers(0, 8), st.integers(1, 8), st.booleans(), st.sampled_from([0.3, 1, 2, 7])),
    min_size=1,
    max_size=25,
)


def from_rows(rows):
    entry, duration, failed, count = np.transpose(rows)
    return Lifetimes(entry + duration, failed, count, entry=entry)


def counted_risk_sets(data):
    times = np.unique(data.time[data.failed])
    failed = np.array([data.count[data.failed & (data.time == time)].sum() for time in times])
    at_risk = np.array([data.count[(data.entry < time) & (time <= data.time)].sum() for time in times])
    return times, failed, at_risk


def test_a_worked_example_with_greenwoods_bounds():
    # The unit that enters at 4 is not at risk for the failure at 4.
    data = Lifetimes([2, 4, 6, 7, 9, 9], [1, 1, 0, 1, 0, 0], entry=[0, 0, 0, 3, 4, 1])
    curve = fit_empirical(data).to_dataframe("curve")
    assert curve.time.tolist() == [2, 4, 7]
    assert curve.reliability.tolist() == pytest.approx([3 / 4, 9 / 16, 3 / 8])
    error = np.sqrt(1 / 12 + 1 / 12 + 1 / 6) / -np.log(3 / 8)
    factor = np.exp(stats.norm.ppf(0.95) * error)
    assert curve.lower[2] == pytest.approx((3 / 8) ** factor)
    assert curve.upper[2] == pytest.approx((3 / 8) ** (1 / factor))


@given(ROWS)
def test_the_estimates_are_those_of_risk_sets_counted_one_by_one(rows):
    data = from_rows(rows)
    times, failed, at_risk = counted_risk_sets(data)
    assert fit_empirical(data).distribution.sf(times) == pytest.approx(np.cumprod(1 - failed / at_risk), abs=1e-12)
    hazards = fit_empirical(data, "nelson_aalen").distribution.cumulative_hazard(times)
    assert hazards == pytest.approx(np.cumsum(failed / at_risk))


@given(ROWS, st.sampled_from([1, 2.5, 4, 7]), st.sampled_from(["kaplan_meier", "nelson_aalen"]))
def test_splitting_records_at_an_age_changes_neither_the_curve_nor_its_bounds(rows, age, method):
    data = from_rows(rows)
    whole = fit_empirical(data, method).to_dataframe("curve")
    split = fit_empirical(split_at(data, age), method).to_dataframe("curve")
    assert split.to_numpy() == pytest.approx(whole.to_numpy())


def test_the_transformers_agree_with_counted_risk_sets_and_give_no_warning():
    data = transformers()
    times, failed, at_risk = counted_risk_sets(data)
    fit = fit_empirical(data)
    assert fit.distribution.sf(times) == pytest.approx(np.cumprod(1 - failed / at_risk))
    assert fit.warnings == ()


def test_kaplan_meier_agrees_with_lifelines():
    lifelines = pytest.importorskip("lifelines")
    data = staggered()
    reference = lifelines.KaplanMeierFitter(alpha=0.1).fit(data.time, data.failed, entry=data.entry)
    curve = fit_empirical(data).to_dataframe("curve")
    bounds = reference.confidence_interval_.loc[curve.time].to_numpy()
    assert curve.reliability.to_numpy() == pytest.approx(reference.predict(curve.time.to_numpy()).to_numpy())
    assert curve[["lower", "upper"]].to_numpy() == pytest.approx(bounds)


def test_with_no_unit_seen_from_new_the_estimate_is_conditional_and_says_so():
    with pytest.warns(FitWarning, match="conditional on surviving"):
        fit = fit_empirical(old_units(20_000))
    assert fit.distribution.sf(100) == pytest.approx(WEIBULL.sf(100) / WEIBULL.sf(50), abs=0.01)
    assert fit.to_dataframe().set_index("quantity").estimate["first_entry"] == 50


def test_a_negligible_unobserved_start_is_only_noted():
    times = np.arange(100.0, 130.0)
    fit = fit_empirical(Lifetimes(times, entry=np.full(times.size, 0.1)))
    assert fit.warnings == ()
    assert "conditional" in fit.notes[0]


def test_a_gap_in_the_risk_set_is_warned_of():
    with pytest.warns(FitWarning, match="No unit was under observation from age 50 to 90"):
        fit_empirical(with_a_gap())


def test_a_risk_set_that_fails_entirely_is_warned_of_and_the_advice_uses_every_unit():
    data = Lifetimes([1, 5, 6, 7, 8], [1, 1, 1, 1, 0], entry=[0, 1, 1, 1, 1])
    with pytest.warns(FitWarning, match="drops to zero.*Nelson–Aalen"):
        fit = fit_empirical(data)
    assert fit.distribution.upper.tolist() == [1]
    assert fit_empirical(data, "nelson_aalen").distribution.upper.tolist() == [1, 5, 6, 7]


def test_an_early_step_on_a_few_units_is_warned_of():
    data = Lifetimes([1, 30, 20, 30], [1, 0, 1, 0], [1, 1, 10, 40], entry=[0, 0, 5, 5])
    with pytest.warns(FitWarning, match="only 2 units at risk"):
        fit_empirical(data)


@pytest.mark.parametrize("method", ["reduced_sample", "turnbull"])
def test_estimates_that_cannot_allow_for_late_entry_refuse_it(method):
    with pytest.raises(FitError, match="late entry"):
        fit_empirical(staggered(), method)
    with pytest.raises(FitError, match="late entry"):
        fit_gph(staggered(), empirical=method)


def test_intervals_with_late_entry_are_refused_and_the_advised_fits_take_them():
    data = inspected(staggered(1000))
    for fit in (fit_empirical, fit_gph):
        with pytest.raises(FitError, match="both intervals and late entry"):
            fit(data)
    assert fit_gph(data, target="piecewise_weibull").distribution.median() == pytest.approx(WEIBULL.median(), rel=0.05)


@pytest.mark.parametrize("target", ["empirical", "piecewise_weibull"])
def test_the_gph_recovers_a_life_that_ignoring_the_entries_would_miss(target):
    data = staggered(4000)
    ages = np.array([40, 80, 120])
    assert fit_gph(data, target=target).distribution.sf(ages) == pytest.approx(WEIBULL.sf(ages), abs=0.02)
    ignoring = fit_gph(Lifetimes(data.time, data.failed), target=target)
    assert ignoring.distribution.sf(80) > WEIBULL.sf(80) + 0.1


def test_the_gph_is_the_poisson_mixture_of_the_counted_estimate():
    data = staggered()
    times, failed, at_risk = counted_risk_sets(data)
    levels = np.append(1.0, np.cumprod(1 - failed / at_risk))
    stages = np.arange(400)
    failed_by_stage = 1 - levels[np.searchsorted(times, stages / 0.5, side="right")]
    expected = stats.poisson.pmf(stages, 0.5 * 80) @ failed_by_stage
    assert fit_gph(data, rate=0.5, tail="none").distribution.cdf(80) == pytest.approx(expected)


def test_the_tail_continues_at_the_mean_hazard_of_the_observed_ages():
    target = fit_gph(Lifetimes([110, 120], [1, 0], entry=[100, 100])).target
    assert target.sf([120, 140]) == pytest.approx([0.5, 0.25])
    assert target.isf(0.125) == pytest.approx(160)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_moments_of_such_a_tail(order):
    steps = EmpiricalDistribution([110], [110], [0.5], tail_start=120, observed_from=100)
    integral, _ = integrate.quad(lambda age: order * age ** (order - 1) * steps.sf(age), 0, 2000, points=[110, 120])
    assert steps.moment(order) == pytest.approx(integral)


def test_a_tail_cannot_start_before_the_observation():
    with pytest.raises(bathtub.DataError, match="observed_from"):
        EmpiricalDistribution([110], [110], [0.5], tail_start=120, observed_from=120)
