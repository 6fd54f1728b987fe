import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import bathtub
from bathtub import DataError, FitError, FitWarning, Lifetimes, fit_phase_type, match_moments
from bathtub.fitting.phase_type.contour import Contour
from bathtub.fitting.phase_type.expectations import Chain, expectations
from bathtub.fitting.phase_type.fit import quick_fits
from bathtub.fitting.phase_type.sample import Sample
from support import shared
from trust.approximations import DATA

NELSON, CALVIN = bathtub.samples.nelson_group6(), bathtub.samples.calvin()
MIXED = Lifetimes.from_intervals([0, 1, 2, 2, 4, 0.5, 7], [1, 1, 3, np.inf, 4, 0.5, np.inf], [2, 1, 3, 1, 2.5, 1, 1])
QUIET = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def by_expm(life, data):
    """The log-likelihood, with no code of ours."""

    def states(ages):
        return life.initial @ linalg.expm(np.where(ages < np.inf, ages, 0)[:, None, None] * life.generator)

    start = states(data.lower)
    chance = start @ -life.generator.sum(axis=1)
    if (censored := data.lower < data.upper).any():
        chance[censored] = (start.sum(axis=1) - states(data.upper).sum(axis=1) * data.failed)[censored]
    return data.count @ np.log(chance)


@QUIET
@pytest.mark.parametrize("phases", [5, 10, 30])
@pytest.mark.parametrize("name", ["calvin", "navy_age3", "weibull1k", "bimodal1k", "lognormal1k", "weibull10k"])
def test_the_likelihood_reaches_mapfits(name, phases):
    reference = pd.read_csv(shared("reference/phase_type/mapfit.csv"), index_col=[0, 1]).log_likelihood
    data = bathtub.read_lifetimes(shared(f"reference/phase_type/{name}.csv"))
    fit = fit_phase_type(data, phases)
    assert fit.log_likelihood == pytest.approx(by_expm(fit.distribution, data), abs=1e-6)
    assert fit.log_likelihood >= reference[name, phases] - 0.1
    rates = -fit.distribution.generator.diagonal()
    assert (np.diff(rates) >= 0).all()
    assert np.array_equal(fit.distribution.generator, np.diag(-rates) + np.diag(rates[:-1], 1))


def test_one_phase_is_the_papers_exponential_fit():
    assert -fit_phase_type(NELSON, 1).distribution.generator[0, 0] == pytest.approx(40 / NELSON.time.sum())


@QUIET
@given(st.integers(0, 10_000), st.integers(2, 6))
def test_the_fit_is_at_least_as_likely_as_the_chain_that_made_the_data(seed, phases):
    generator = np.random.default_rng(seed)
    chain = Chain.canonical(generator.dirichlet(np.full(phases, 0.4)), np.sort(generator.lognormal(0, 1.5, phases)))
    truth = bathtub.PhaseType(chain.initial, chain.generator)
    data = Lifetimes(truth.rvs(150, generator))
    fit = fit_phase_type(data, phases)
    assert fit.log_likelihood >= by_expm(truth, data)
    assert fit.distribution.mean() == pytest.approx(data.time.mean(), rel=1e-3)  # as at any maximum


def test_each_chain_of_a_batch_has_the_likelihood_and_derivatives_that_it_has_alone():
    late = Lifetimes([2, 3, 5, 8, 13], entry=[0, 1, 1, 4, 0])
    contours = [Contour(Sample.of(data, 4), 4) for data in (MIXED, late, CALVIN)]
    generator = np.random.default_rng(0)
    initial = generator.dirichlet(np.ones(4), size=4)
    rates = generator.lognormal(size=(4, 4))
    owners = [2, 0, 1, 0]
    of_one_sample = (contours[1], [1] * 4)
    of_several = (Contour.stack(contours).take(owners), owners)
    for batch, samples in (of_one_sample, of_several):
        points = batch.at(initial, rates)
        gradients, curvatures = batch.derivatives(points)
        for row, sample in enumerate(samples):
            alone = contours[sample].at(initial[row], rates[row])
            gradient, curvature = contours[sample].derivatives(alone)
            assert points.value[row] == pytest.approx(alone.value, abs=1e-9)
            assert gradients[row] == pytest.approx(gradient, abs=1e-8)
            assert curvatures[row] == pytest.approx(curvature, abs=1e-8)


@pytest.mark.parametrize("phases", [1, 6])
def test_data_sets_that_are_fitted_together_get_their_own_fits(phases):
    generator = np.random.default_rng(0)
    data_sets = [MIXED, CALVIN] + [Lifetimes(generator.poisson(4, size)) for size in range(5, 45)]
    for data, together in zip(data_sets, quick_fits(data_sets, phases), strict=True):
        (alone,) = quick_fits([data], phases)
        ages = np.linspace(0, data.last_time, 5)
        assert together.cdf(ages) == pytest.approx(alone.cdf(ages), abs=1e-8)


def test_both_likelihoods_and_their_derivatives_agree():
    sample, generator = Sample.of(MIXED, 4), np.random.default_rng(0)
    contour, start = Contour(sample, 4), np.append(np.sqrt(generator.dirichlet(np.ones(4))), generator.normal(size=4))

    def at(x):
        return contour.at(x[:4] ** 2, np.exp(x[4:]))

    gradient, curvature = contour.derivatives(at(start))
    for index, step in enumerate(1e-5 * np.eye(8)):
        ahead, behind = at(start + step), at(start - step)
        assert (ahead.value - behind.value) / 2e-5 == pytest.approx(gradient[index], abs=1e-6)
        slope = (contour.derivatives(ahead)[0] - contour.derivatives(behind)[0]) / 2e-5
        assert slope == pytest.approx(-curvature[index], abs=1e-5)
    chain = Chain.canonical(start[:4] ** 2, np.exp(start[4:]))
    exact = expectations(sample, chain)
    by_rates = ((exact.by_jumps - exact.times[:, None]) * chain.jumps).sum(axis=1)
    assert by_rates == pytest.approx(gradient[4:], abs=1e-5)


@QUIET
@pytest.mark.parametrize("structure", ["cf1", "general"])
@pytest.mark.parametrize(("data", "bins"), [(CALVIN, None), (CALVIN, 8), (NELSON, None), (MIXED, None)])
def test_em_never_falls_and_reaches_the_fast_optimum(data, bins, structure):
    fit = fit_phase_type(data, 3, bins, structure, "em")
    trace = fit.to_dataframe("trace").log_likelihood
    assert len(trace) > 10
    assert trace.diff().min() > -1e-10
    assert trace.iloc[-1] == pytest.approx(fit.log_likelihood)
    assert fit.log_likelihood == pytest.approx(fit_phase_type(data, 3, bins).log_likelihood, abs=0.05)


def test_em_says_when_it_stops_early():
    with pytest.warns(FitWarning, match="max_iterations"):
        assert not fit_phase_type(CALVIN, method="em", max_iterations=3).converged


@QUIET
@pytest.mark.parametrize("data", [NELSON, MIXED])
def test_a_general_chain_is_at_least_as_likely_as_a_canonical_one(data):
    general = fit_phase_type(data, 4, structure="general")
    assert general.log_likelihood == pytest.approx(by_expm(general.distribution, data))
    assert general.log_likelihood >= fit_phase_type(data, 4).log_likelihood - 1e-9


@QUIET
def test_bins_are_intervals_and_weights_are_repeats():
    counts, edges = np.histogram(CALVIN.time, 6, (0, 9950))
    histogram = Lifetimes.from_intervals(edges[:-1], edges[1:], counts)
    for bins in (6, edges):
        fit = fit_phase_type(CALVIN, 3, bins)
        assert fit.log_likelihood == pytest.approx(by_expm(fit.distribution, histogram))
        assert fit.log_likelihood == pytest.approx(fit_phase_type(histogram, 3).log_likelihood)
    quarter = fit_phase_type(Lifetimes(CALVIN.time, count=0.25), 3).log_likelihood
    assert 8 * quarter == pytest.approx(fit_phase_type(np.repeat(CALVIN.time, 2), 3).log_likelihood)


@pytest.mark.parametrize("factor", [1e-9, 3.7, 1e9])
def test_a_change_of_unit_changes_only_the_rates(factor):
    plain, scaled = (fit_phase_type(CALVIN.time * unit, 12).distribution for unit in (1, factor))
    assert scaled.cdf(CALVIN.time * factor) == pytest.approx(plain.cdf(CALVIN.time), abs=1e-9)


def test_a_distribution_is_fitted_by_its_expected_log_density():
    fit = fit_phase_type(stats.gamma(3, scale=5), 3)
    assert fit.distribution.cdf([5, 15, 40]) == pytest.approx(stats.gamma.cdf([1, 3, 8], 3), abs=1e-4)
    assert fit.log_likelihood == pytest.approx(-stats.gamma(3, scale=5).entropy(), abs=1e-5)
    assert fit_phase_type(stats.lognorm(1), 8).largest_gap < 0.002


@QUIET
def test_six_decades_and_far_outliers():
    generator = np.random.default_rng(1)
    wide = Lifetimes(10 ** generator.uniform(-3, 3, 400))
    fit = fit_phase_type(wide, 10)
    assert fit.log_likelihood == pytest.approx(by_expm(fit.distribution, wide))
    assert fit.largest_gap < 0.04
    times = np.append(generator.gamma(20, size=3000), 5e4)
    assert fit_phase_type(times, 1).log_likelihood == pytest.approx(-3001 * (1 + np.log(times.mean())))
    assert fit_phase_type(times, 4).distribution.mean() == pytest.approx(times.mean(), rel=0.01)


def test_zeros_are_a_point_mass_or_lie_in_the_first_bin():
    times = [0, 0, 1, 2, 3, 5, 8, 13]
    fit = fit_phase_type(times, 1)
    assert fit.distribution.cdf(0) == pytest.approx(0.25)
    assert fit.log_likelihood == pytest.approx(2 * np.log(0.25) + 6 * (np.log(0.75 * 6 / 32) - 1))
    assert fit_phase_type(times, 1, bins=4).distribution.cdf(0) == 0


@pytest.mark.parametrize("phases", [5, 100])
@QUIET
def test_equal_values_give_an_erlang_and_a_warning(phases):
    with pytest.warns(FitWarning, match="spikes on the single time 7"):
        fit = fit_phase_type([7] * 9, phases)
    assert fit.log_likelihood == pytest.approx(9 * stats.gamma.logpdf(7, phases, scale=7 / phases), abs=1e-4)


@QUIET
def test_a_rate_that_runs_off_to_zero_is_not_passed_off():
    cured = Lifetimes([1, 2, 2.5, 3, 4, 500], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 10])
    with pytest.warns(FitWarning, match="do not determine the mean life"):
        fit_phase_type(cured, 3)


@pytest.mark.parametrize(
    ("data", "settings", "error", "cause"),
    [
        (CALVIN, {"phases": 101}, DataError, "from 1 to 100"),
        (CALVIN, {"bins": 10**7}, DataError, "from 2 to 10000"),
        (CALVIN, {"bins": [5, 3, 9]}, DataError, "increasing edges"),
        ([0, 0], {}, FitError, "No unit failed at an age above zero"),
        (Lifetimes([3, 4], [0, 0]), {}, FitError, "No unit failed"),
        (Lifetimes.from_intervals([0, 0], [1, 2]), {}, FitError, "no upper limit"),
        ([1e-20, 1, 2], {}, FitError, "limit is 15 decades"),
        ([7] * 5, {"method": "moments"}, FitError, "vary too little"),
        (stats.pareto(2.5), {"method": "moments"}, FitError, "not all finite"),
    ],
)
def test_errors_name_the_cause(data, settings, error, cause):
    with pytest.raises(error, match=cause):
        fit_phase_type(data, **settings)


def moments(life):
    return [life.moment(order) for order in (1, 2, 3)]


@pytest.mark.parametrize("stages", [1, 2, 3, 7, 50])
@pytest.mark.parametrize("scale", [1e-6, 0.3, 1e12])
def test_exact_erlang_moments(stages, scale):
    life = match_moments(*(scale**k * np.prod(stages + np.arange(k)) for k in (1, 2, 3)))
    assert -life.generator.diagonal() == pytest.approx([1 / scale] * stages)


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_a_chains_moments_are_matched_with_no_more_phases(seed, phases):
    generator = np.random.default_rng(seed)
    chain = Chain.canonical(generator.dirichlet(np.full(phases, 0.1)), generator.lognormal(0, seed % 3 + 0.05, phases))
    wanted = moments(bathtub.PhaseType(chain.initial, chain.generator))
    life = match_moments(*wanted)
    assert moments(life) == pytest.approx(wanted, rel=1e-8)
    assert life.phases <= phases


@pytest.mark.parametrize(("n2", "phases"), [(3.0, 2), (2.5, 4), (5.0, 9)])
def test_the_order_changes_at_the_published_bound(n2, phases):
    """For such n2 = m2/m1², n phases need n3 = m3/(m1 m2) above n2 (n + 1)/n (Bobbio, Horváth & Telek 2005)."""
    bound = n2 * n2 * (phases + 1) / phases
    assert [match_moments(1, n2, bound * side).phases for side in (1.001, 0.999)] == [phases, phases + 1]


@pytest.mark.parametrize(
    ("values", "bound"),
    [
        ((2, 3, 30), "m1² = 4"),
        ((1, 3, 8), "m2²/m1 = 9"),
        ((1, 1.0001, 1.1), "at least 10000"),
        ((-1, 2, 6), "above zero"),
    ],
)
def test_infeasible_moments_state_the_bound(values, bound):
    with pytest.raises(DataError, match=bound):
        match_moments(*values)


def test_the_moment_method_uses_the_samples_moments():
    life = fit_phase_type(CALVIN, method="moments").distribution
    assert moments(life) == pytest.approx([np.mean(CALVIN.time**k) for k in (1, 2, 3)])


def test_the_comparison_recommends_the_true_order():
    comparison = bathtub.compare_phase_counts(stats.gamma(4).rvs(4000, random_state=3), range(1, 8))
    table = pickle.loads(pickle.dumps(comparison)).to_dataframe()
    assert table.phases[table.recommended].tolist() == [4]
    assert table.log_likelihood.diff().min() > -1e-3
    assert table.bic.to_numpy() == pytest.approx((2 * table.phases - 1) * np.log(4000) - 2 * table.log_likelihood)


def test_too_few_phases_for_a_distribution_name_the_figures_that_are_off():
    erlang = stats.gamma(5, scale=stats.weibull_min(6).mean() / 5)
    with pytest.warns(FitWarning, match=f"B10 life is {erlang.ppf(0.1):.3g} instead of 0.687"):
        fit_phase_type(stats.weibull_min(6), 5)


def test_too_few_phases_for_data_are_warned_of_and_enough_are_not():
    assert DATA.measure("Weibull 6, 5 phases", 30, samples=15)["Phases: warned"] >= 90
    enough = DATA.measure("Gamma 3, 3 phases", 30, samples=30)
    assert enough["Phases: warned"] <= 10
    assert enough["GPH: warned"] <= 10


@pytest.mark.parametrize("kind", ["intervals", "late entry", "zeros"])
def test_a_poor_fit_shows_in_any_kind_of_data(kind):
    times = np.random.default_rng(0).weibull(6, 100)
    data = {
        "intervals": Lifetimes.from_intervals(np.floor(10 * times) / 10, np.ceil(10 * times) / 10),
        "late entry": Lifetimes(times, entry=np.where(np.arange(100) % 2, times.min() / 2, 0)),
        "zeros": Lifetimes(np.append(times, np.zeros(20))),
    }[kind]
    with pytest.warns(FitWarning, match="More phases may come closer"):
        fit_phase_type(data, 3)


def test_more_parameters_than_failures_are_warned_of():
    data = Lifetimes([3, 5, 9, 14, 2, 4], [1, 1, 1, 1, 0, 0])
    with pytest.warns(FitWarning, match="5 parameters and the data have only 4 failures.*at most 2 phases"):
        fit_phase_type(data, 3)
    assert not fit_phase_type(data, 2).warnings
