"""Phase-type fits under late entry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize

from bathtub import FitError, FitWarning, Lifetimes, compare_phase_counts, fit_empirical, fit_gph, fit_phase_type
from bathtub.fitting.phase_type.charts import histogram
from bathtub.fitting.phase_type.contour import Contour
from bathtub.fitting.phase_type.sample import Sample
from late_entry_support import (
    WEIBULL,
    inspected,
    old_units,
    split_at,
    staggered,
    transformers,
    truncated_log_likelihood,
    with_a_gap,
)
from support import observed

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

CASES = {"staggered": staggered(), "gap": with_a_gap(), "intervals": inspected(staggered())}
each_case = pytest.mark.parametrize("data", CASES.values(), ids=CASES)


def by_matrix_exponential(data, initial, generator):
    def occupancy(ages):
        return initial @ linalg.expm(ages[:, None, None] * generator)

    exit_rates = -generator.sum(axis=1)
    return truncated_log_likelihood(
        data, lambda ages: occupancy(ages).sum(axis=1), lambda ages: occupancy(ages) @ exit_rates
    )


@pytest.mark.parametrize("method", ["likelihood", "em"])
@pytest.mark.parametrize("data", [staggered(), old_units(), with_a_gap()], ids=repr)
def test_one_phase_has_the_rate_of_failures_over_time_at_risk(data, method):
    rate = data.failures / (data.time - data.entry).sum()
    fit = fit_phase_type(data, 1, method=method)
    assert 1 / fit.distribution.mean() == pytest.approx(rate, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(data.failures * (np.log(rate) - 1))


@each_case
@pytest.mark.parametrize("structure", ["cf1", "general"])
def test_the_log_likelihood_is_that_of_the_matrix_exponential(data, structure):
    fit = fit_phase_type(data, 3, structure=structure)
    life = fit.distribution
    assert fit.log_likelihood == pytest.approx(by_matrix_exponential(data, life.initial, life.generator))


@each_case
def test_two_phases_reach_scipys_maximum(data):
    def loss(values):
        first, second = values[:2] / 100
        share = values[2]
        generator = np.array([[-first, first], [0, -second]])
        return -by_matrix_exponential(data, np.array([share, 1 - share]), generator)

    found = optimize.minimize(loss, [2, 3, 0.8], bounds=[(0.1, 10), (0.1, 10), (0, 1)])
    assert fit_phase_type(data, 2).log_likelihood == pytest.approx(-found.fun, abs=1e-3)


def test_em_climbs_to_the_maximum_of_newtons_method():
    data = staggered(60)
    fit = fit_phase_type(data, 3, method="em")
    assert np.diff(fit.to_dataframe("trace").log_likelihood).min() > -1e-9
    assert fit.log_likelihood == pytest.approx(fit_phase_type(data, 3).log_likelihood, abs=0.01)


def test_the_contours_derivatives_are_those_of_its_value():
    contour = Contour(Sample.of(staggered(), 3), 3)
    place = np.append(np.sqrt([0.6, 0.3, 0.1]), np.log([2.0, 3.0, 4.0]))

    def point(at):
        return contour.at(at[:3] ** 2, np.exp(at[3:]))

    gradient, curvature = contour.derivatives(point(place))
    assert gradient == pytest.approx(optimize.approx_fprime(place, lambda at: point(at).value, 1e-6), abs=1e-2)
    change = optimize.approx_fprime(place, lambda at: contour.derivatives(point(at))[0], 1e-6)
    assert curvature == pytest.approx(-change, abs=1e-2)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.floats(5, 150), st.integers(1, 3))
def test_splitting_records_at_an_age_leaves_the_likelihood_unchanged(seed, age, phases):
    data = observed(WEIBULL, 40, np.random.default_rng(seed), "random")
    whole = fit_phase_type(data, phases)
    assert fit_phase_type(split_at(data, age), phases).log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-3)


@pytest.mark.parametrize(
    "options", [{}, {"bins": 12}, {"bins": [20, 50, 80, 110, 140]}, {"method": "moments"}], ids=str
)
def test_every_route_recovers_a_life_that_ignoring_the_entries_would_miss(options):
    data = staggered(4000)
    ages = np.array([40, 80, 120])
    assert fit_phase_type(data, 6, **options).distribution.sf(ages) == pytest.approx(WEIBULL.sf(ages), abs=0.03)
    ignoring = fit_phase_type(Lifetimes(data.time, data.failed), 6, **options)
    assert ignoring.distribution.sf(80) > WEIBULL.sf(80) + 0.1


def test_bins_far_wider_than_the_records_do_not_lower_the_hazard():
    generator = np.random.default_rng(4)
    entry = generator.uniform(0, 200, 20_000)
    lives = generator.exponential(100, entry.size)
    data = Lifetimes(entry + np.minimum(lives, 5), lives < 5, entry=entry)
    mean_life = (data.time - entry).sum() / data.failures
    assert fit_phase_type(data, 1, bins=4).distribution.mean() == pytest.approx(mean_life, rel=0.01)


def test_the_moments_are_those_of_the_kaplan_meier_estimate_with_its_tail():
    with pytest.warns(FitWarning, match="conditional on surviving"):
        life = fit_phase_type(old_units(), method="moments").distribution
    target = fit_gph(old_units()).target
    assert [life.moment(order) for order in (1, 2, 3)] == pytest.approx([target.moment(order) for order in (1, 2, 3)])


@pytest.mark.parametrize(("data", "bins"), [(inspected(staggered()), None), (staggered(), 10)], ids=repr)
def test_the_moments_refuse_intervals_and_bins(data, bins):
    with pytest.raises(FitError, match=r'late entry.*method="likelihood"'):
        fit_phase_type(data, bins=bins, method="moments")


def test_the_point_mass_is_a_share_of_the_units_seen_from_new():
    data = Lifetimes([0, 5, 9, 12], count=[1, 3, 50, 50], entry=[0, 0, 4, 4])
    assert fit_phase_type(data, 2).distribution.atom == pytest.approx(1 / 4)
    with pytest.raises(FitError, match="dead on arrival"):
        fit_phase_type(data.subset([0, 2, 3]), 2)


@pytest.mark.parametrize("phases", [1, 3, 8])
def test_an_unobserved_start_is_warned_of_however_few_failures_the_fit_puts_there(phases):
    generator = np.random.default_rng(5)
    times = WEIBULL.isf(WEIBULL.sf(12) * generator.random(200))
    with pytest.warns(FitWarning, match="No unit was observed before age 12"):
        fit_phase_type(Lifetimes(times, entry=np.full(times.size, 12)), phases)


def test_a_gap_is_warned_of():
    with pytest.warns(FitWarning, match="from age 50 to 90"):
        fit_phase_type(with_a_gap(), 4)


def test_a_start_that_rests_on_a_few_units_is_warned_of():
    old = old_units()
    data = Lifetimes(np.append(old.time, [8, 60]), np.append(old.failed, [1, 0]), entry=np.append(old.entry, [0, 0]))
    with pytest.warns(FitWarning, match="Fewer than 5 units were at risk"):
        fit_phase_type(data, 4)


def test_the_transformers_give_no_warning_about_their_late_entry():
    with pytest.warns(FitWarning, match="The fit is poor"):
        assert len(fit_phase_type(transformers()).warnings) == 1


def test_the_largest_gap_is_measured_among_the_units_that_reach_the_first_entry():
    data = old_units()
    fit = fit_phase_type(data, 4)
    conditional = fit_gph(data).target
    ages = np.outer(data.time[data.failed], [1, 1 - 1e-12]).ravel()
    gaps = fit.distribution.sf(ages) / fit.distribution.sf(50) - conditional.sf(ages)
    assert fit.largest_gap == pytest.approx(np.abs(gaps).max())


def test_the_histogram_is_the_kaplan_meier_estimate_for_the_share_that_reaches_the_first_entry():
    data = old_units()
    fit = fit_phase_type(data, 6)
    edges, heights = histogram(fit, np.arange(0, 175, 25))
    shares = np.diff(fit_empirical(data).distribution.cdf(edges))
    assert heights * np.diff(edges) == pytest.approx(fit.distribution.sf(50) * shares)


def test_a_gap_does_not_count_against_the_fit_and_has_no_bars():
    fit = fit_phase_type(with_a_gap(5000), 6)
    edges, heights = histogram(fit, 7)
    true_heights = np.diff(WEIBULL.cdf(edges)) / np.diff(edges)
    true_heights[3] = 0  # the bin from 60 to 80; those beside it are half observed
    assert fit.largest_gap < 0.02
    assert heights == pytest.approx(true_heights, rel=0.1)


def test_a_fit_that_no_unit_survives_to_its_entry_has_no_reference():
    fit = fit_phase_type(Lifetimes([1000.5, 1001, 1001.5], entry=[1000, 1000, 1000]), 1)
    assert fit.distribution.mean() == pytest.approx(1, rel=1e-3)
    assert fit.reference is None


def test_intervals_with_late_entry_have_no_reference():
    fit = fit_phase_type(inspected(staggered()), 3)
    assert fit.reference is None
    assert np.isnan(fit.largest_gap)
    assert fit.describe().startswith("With 3 phases, the mean life is")


def test_the_comparison_finds_one_phase_in_exponential_lives_that_entered_late():
    generator = np.random.default_rng(7)
    entry = generator.uniform(50, 300, 300)
    times = entry + generator.exponential(100, entry.size)
    with pytest.warns(FitWarning, match="No unit was observed before"):
        comparison = compare_phase_counts(Lifetimes(times, entry=entry), range(1, 4))
    assert comparison.recommended == 1
    assert not comparison.to_dataframe().doubtful[0]
    assert compare_phase_counts(Lifetimes(times), range(1, 4)).recommended == 3
