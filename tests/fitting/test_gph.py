import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import bathtub
from bathtub import DataError, FitError, FitWarning, Lifetimes, fit_gph

NELSON, CALVIN = bathtub.samples.nelson_group6(), bathtub.samples.calvin()


def test_calvin_at_the_papers_rate():
    cdf = fit_gph(CALVIN, rate=0.01).distribution.cdf([1000, 5000, 9000])
    assert cdf == pytest.approx([0.106738, 0.448267, 0.858042], abs=5e-7)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@given(st.lists(st.integers(1, 4000), min_size=1, max_size=12), st.sampled_from([2**-14, 2**-7, 0.25, 4.0]))
def test_jumps_become_a_mixture_of_gammas(times, rate):
    ages = np.geomspace(0.1, 8000, 30)
    oracle = stats.gamma.cdf(ages[:, None], np.ceil(rate * np.array(times)), scale=1 / rate).mean(axis=1)
    assert fit_gph(times, rate=rate).distribution.cdf(ages) == pytest.approx(oracle, abs=1e-12)


def test_without_a_tail_a_censored_estimate_stays_defective():
    fit = fit_gph(NELSON, tail="none")
    assert fit.distribution.cdf(1e9) == pytest.approx(0.720, abs=5e-4)
    assert fit.distribution.mean() == np.inf
    assert "infinite" in fit.notes[-1]
    reduced = fit_gph(NELSON, empirical="reduced_sample", tail="none")
    assert reduced.distribution.cdf(1e9) == pytest.approx(0.674, abs=5e-4)


def test_the_exponential_tail_starts_at_the_last_observed_time():
    fit = fit_gph(NELSON)
    left = fit.target.sf(4129)
    assert fit.target.sf([5448, 2 * 5448]) == pytest.approx([left, left**2])
    assert fit.distribution.cdf(np.inf) == 1
    assert "exponential tail" in fit.notes[-1]


@pytest.mark.parametrize(
    "target", [stats.weibull_min(0.7, scale=3e-6), stats.lognorm(0.8, scale=1e12), stats.uniform(2, 3)]
)
def test_the_default_rate_follows_any_distribution_and_reports_its_true_gap(target):
    fit = fit_gph(target)
    ages = target.ppf(np.linspace(0, 0.9999, 5000))
    gap = np.abs(fit.distribution.cdf(ages) - target.cdf(ages)).max()
    assert gap <= 0.005
    assert fit.largest_gap == pytest.approx(gap, rel=0.02)
    assert fit.mean_error == pytest.approx(fit.distribution.mean() / target.mean() - 1)
    assert 0 < fit.mean_error < 0.011


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_the_convergence_table_closes_in():
    table = fit_gph(stats.gamma(3), rate=7).to_dataframe("convergence")
    assert table.terms.is_monotonic_increasing
    assert table.largest_gap.is_monotonic_decreasing
    assert table.rate[table.chosen].tolist() == [7]
    assert table.mean_error.to_numpy() == pytest.approx(1 / (6 * table.rate), rel=0.01)


def test_the_pwf_gph_route_equals_passing_the_fit():
    direct = fit_gph(CALVIN, rate=0.05, target="piecewise_weibull").distribution
    fit = bathtub.fit_piecewise_weibull(CALVIN)
    assert np.array_equal(direct.weights, fit_gph(fit, rate=0.05).distribution.weights)
    assert np.cumsum(direct.weights)[200] == pytest.approx(fit.distribution.cdf(200 / 0.05))


@pytest.mark.parametrize("factor", [1e-9, 0.1, 1e9])
def test_a_change_of_unit_changes_only_the_rate(factor):
    plain, scaled = (
        fit_gph(NELSON).distribution,
        fit_gph(Lifetimes(NELSON.time * factor, NELSON.failed)).distribution,
    )
    assert scaled.rate * factor == pytest.approx(plain.rate)
    assert scaled.weights == pytest.approx(plain.weights, abs=1e-12)


def test_a_failure_at_zero_is_an_atom():
    assert fit_gph([0, 5, 8, 11]).distribution.cdf(0) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("source", "settings", "error", "cause"),
    [
        (Lifetimes([4, 5], [0, 0]), {}, FitError, "None of the 2 units"),
        (CALVIN, {"rate": 1e9}, FitError, "limit is 5000000"),
        (CALVIN, {"rate": -1}, DataError, "above zero"),
        (stats.norm(1, 1), {}, DataError, "negative lives"),
        (stats.weibull_min, {}, DataError, "parameters"),
    ],
)
def test_errors_name_the_cause(source, settings, error, cause):
    with pytest.raises(error, match=cause):
        fit_gph(source, **settings)


def test_a_figure_that_no_usual_rate_brings_close_is_named():
    target = stats.weibull_min(0.5)
    with pytest.warns(FitWarning, match="over 10% off") as caught:
        fit = fit_gph(target)
    assert f"B1 life is {fit.distribution.ppf(0.01):.3g} instead of {target.ppf(0.01):.3g}." in str(caught[0].message)


@pytest.mark.parametrize("target", [stats.weibull_min(0.75), stats.weibull_min(6), stats.lognorm(1), stats.gamma(2)])
def test_the_default_rate_brings_the_figures_within_a_tenth(target):
    shares = [0.01, 0.1, 0.5]
    assert fit_gph(target).distribution.ppf(shares) == pytest.approx(target.ppf(shares), rel=0.1)


def test_a_rate_that_blurs_the_data_is_warned_of():
    with pytest.warns(FitWarning, match="off the Kaplan–Meier estimate: .*mean life"):
        fit_gph(CALVIN, rate=0.0005)


@pytest.mark.parametrize("fit", [fit_gph, bathtub.fit_phase_type])
@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_lives_that_rest_on_the_tail_are_warned_of(fit):
    data = Lifetimes([30, 50, 70, 90, 100], [1, 1, 1, 1, 0], [2, 3, 4, 5, 400])
    assert any("B10, median and mean life lie beyond the oldest unit" in text for text in fit(data).warnings)


def test_result_survives_pickling():
    fit = fit_gph(stats.gamma(2))
    assert pickle.loads(pickle.dumps(fit)).to_dataframe("convergence").equals(fit.to_dataframe("convergence"))


TWO_PHASES = bathtub.PhaseType([0.7, 0.3], [[-0.02, 0.02], [0, -0.001]])


def cdf_by_matrix_exponential(ages):
    return [1 - (TWO_PHASES.initial @ linalg.expm(TWO_PHASES.generator * age)).sum() for age in ages]


@pytest.mark.parametrize(
    ("life", "cdf", "most_terms"),
    [
        (stats.expon(scale=3860), stats.expon(scale=3860).cdf, 2),
        (bathtub.ParametricLife("exponential", scale=50), stats.expon(scale=50).cdf, 2),
        (stats.weibull_min(1, scale=700), stats.expon(scale=700).cdf, 2),
        (stats.erlang(4, scale=250), stats.gamma(4, scale=250).cdf, 5),
        (bathtub.GPH(0.01, [0, 0, 1]), stats.gamma(2, scale=100).cdf, 3),
        (TWO_PHASES, cdf_by_matrix_exponential, 800),
    ],
)
def test_a_life_that_is_a_gph_already_is_kept_exact(life, cdf, most_terms):
    fit = fit_gph(life)
    ages = np.geomspace(1e-3, 3e4, 20)
    assert fit.distribution.cdf(ages) == pytest.approx(cdf(ages), rel=1e-9)
    assert fit.distribution.weights.size <= most_terms
    assert (fit.is_exact, fit.largest_gap, fit.mean_error) == (True, 0, 0)
    assert "is exactly the given distribution" in fit.describe()
    assert "nothing is approximated" in fit.to_html()


def test_a_given_rate_approximates_even_an_exponential():
    fit = fit_gph(stats.expon(scale=100), rate=1)
    assert not fit.is_exact
    assert fit.distribution.mean() == pytest.approx(1 / -np.expm1(-0.01))  # a geometric number of stages


@pytest.mark.parametrize(
    "life", [stats.gamma(2.5), stats.expon(loc=1), bathtub.series(stats.weibull_min(2), stats.expon())]
)
def test_a_life_that_only_resembles_a_gph_is_not_called_exact(life):
    fit = fit_gph(life)
    assert not fit.is_exact
    assert 0 < fit.largest_gap < 0.01
