"""The update of a prior by one record, and the exact bounds."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import bathtub
from bathtub import DataError, FitWarning, fit_rate
from bathtub.distributions.rates import Mixture
from bathtub.reports.contents import Report
from report_support import Page
from trust.rates import ONE_STAGE
from widget_support import run_code

HANDBOOK = {"median": 1e-4, "error_factor": 3}
SIGMA = np.log(3) / stats.norm.ppf(0.95)
BOEING = bathtub.samples.boeing720()
LEVELS = [1e-6, 0.05, 0.5, 0.95, 1 - 1e-6]
QUIET = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def by_quadrature(prior, counts, failures, low, high):
    """Return the posterior's mean, sd and cdf, by Simpson's rule on a fine even grid of log rates."""
    logs = np.linspace(np.log(low), np.log(high), 40_001)
    rates = np.exp(logs)
    log_density = prior.logpdf(rates) + logs + counts(rates).logpmf(failures)
    density = np.exp(log_density - log_density.max())
    density /= integrate.simpson(density, x=logs)
    mean = integrate.simpson(density * rates, x=logs)
    deviation = np.sqrt(integrate.simpson(density * (rates - mean) ** 2, x=logs))
    cdf = integrate.cumulative_simpson(density, x=logs, initial=0)
    return mean, deviation, lambda values: np.interp(np.log(values), logs, cdf)


def test_the_handbook_example():
    fit = fit_rate(2, exposure=5000, prior=HANDBOOK, unit="h")
    assert fit.posterior.mean() == pytest.approx(1.875e-4, abs=5e-8)
    assert fit.describe().startswith("The rate has a mean of 0.000188 per h")
    assert not fit.warnings


@QUIET
@pytest.mark.parametrize(
    ("failures", "kind", "size", "low", "high"),
    [
        (2, "exposure", 5000, 1e-8, 1),
        (0, "exposure", 1e-3, 1e-8, 1),
        (0, "exposure", 1e12, 1e-13, 1e-9),
        (5000, "exposure", 1, 1e3, 1e4),
        (10**7, "exposure", 1e9, 0.0099, 0.0101),
        (0, "demands", 10**6, 1e-9, 1e-3),
        (3, "demands", 40, 1e-7, 0.9),
        (50, "demands", 50, 0.1, 1 - 1e-12),
    ],
)
def test_a_lognormal_prior_matches_quadrature_however_far_off_the_record_is(failures, kind, size, low, high):
    def counts(rates):
        return stats.binom(size, rates) if kind == "demands" else stats.poisson(rates * size)

    prior = stats.lognorm(SIGMA, scale=1e-4)
    mean, deviation, cdf = by_quadrature(prior, counts, failures, low, high)
    for form in (HANDBOOK, {"mean": prior.mean(), "error_factor": 3}, prior):
        posterior = fit_rate(failures, prior=form, **{kind: size}).posterior
        assert posterior.mean() == pytest.approx(mean, rel=1e-5, abs=0)
        assert posterior.std() == pytest.approx(deviation, rel=1e-4, abs=0)
        assert cdf(posterior.ppf([0.05, 0.5, 0.95])) == pytest.approx([0.05, 0.5, 0.95], abs=1e-5)


@QUIET
@settings(max_examples=25, derandomize=True, deadline=None)
@given(shape=st.floats(0.3, 200), scale=st.floats(-9, 3), failures=st.floats(0, 12), exposure=st.floats(-3, 12))
def test_the_numerical_update_of_a_gamma_matches_its_closed_form(shape, scale, failures, exposure):
    count = int(10**failures) - 1
    disguised = stats.chi2(2 * shape, scale=10**scale / 2)
    posterior = fit_rate(count, 10**exposure, prior=disguised).posterior
    exact = stats.gamma(shape + count, scale=1 / (10**-scale + 10**exposure))
    assert posterior.mean() == pytest.approx(exact.mean(), rel=2e-5, abs=0)
    assert exact.cdf(posterior.ppf([0.05, 0.5, 0.95])) == pytest.approx([0.05, 0.5, 0.95], abs=1e-3)


@QUIET
@pytest.mark.parametrize(
    ("prior", "record", "exact", "predictive"),
    [
        (stats.gamma(2, scale=0.1), (9, 10), stats.gamma(11, scale=0.05), stats.nbinom(2, 0.5)),
        (stats.gamma(a=1e-3, scale=1e3), (0, 10), stats.gamma(1e-3, scale=1 / 10.001), stats.nbinom(1e-3, 1 / 10001)),
        (stats.gamma(30), (4, 1), stats.gamma(34, scale=0.5), stats.nbinom(30, 0.5)),
        (stats.beta(0.5, 80), (4, None, 50), stats.beta(4.5, 126), stats.betabinom(50, 0.5, 80)),
        (stats.beta(0.01, 0.02), (5, None, 5), stats.beta(5.01, 0.02), stats.betabinom(5, 0.01, 0.02)),
        (stats.uniform(), (7, None, 9), stats.beta(8, 3), stats.betabinom(9, 1, 1)),
        (bathtub.PhaseType([1], [[-2]]), (1, 5), stats.gamma(2, scale=1 / 7), stats.nbinom(1, 2 / 7)),
    ],
)
def test_conjugate_posteriors_and_the_test_of_conflict_match_their_closed_forms(prior, record, exact, predictive):
    fit = fit_rate(*record, prior=prior)
    assert (fit.estimate, fit.posterior.std()) == pytest.approx((exact.mean(), exact.std()), rel=2e-5)
    p_value = min(1, 2 * predictive.cdf(record[0]), 2 * predictive.sf(record[0] - 1))
    assert fit.conflict_p_value == pytest.approx(p_value, rel=3e-3)
    assert bool(fit.warnings) == (p_value < 0.05)


@QUIET
def test_a_record_beyond_the_end_of_a_prior_piles_up_at_that_end():
    posterior = fit_rate(10**6, 1, prior=stats.uniform(1, 2)).posterior
    assert 3 - posterior.mean() == pytest.approx(1 / (10**6 / 3 - 1), rel=1e-3)


@QUIET
def test_a_prior_with_two_peaks_keeps_both():
    prior = Mixture("lognormal", np.log([1e-3, 1e-1]), [0.01, 0.02], [0.5, 0.5])
    mean, deviation, _ = by_quadrature(prior, lambda rates: stats.poisson(rates * 46), 1, 5e-4, 0.2)
    posterior = fit_rate(1, 46, prior=prior).posterior
    assert (posterior.mean(), posterior.std()) == pytest.approx((mean, deviation), rel=1e-4)


@QUIET
@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize("bounds", [None, {"rate": (4, 12)}])
def test_a_two_stage_population_updated_by_a_record_is_its_new_plant(family, bounds):
    two_stage = bathtub.fit_two_stage_bayes(BOEING, family, bounds=bounds)
    ours = fit_rate(1, 0.5, prior=two_stage.population).posterior
    theirs = two_stage.new_plant(1, 0.5)
    assert ours.statistics() == pytest.approx(theirs.statistics(), rel=5e-3)


def test_two_records_in_turn_give_what_both_give_at_once():
    in_turn = fit_rate(1, 3000, prior=fit_rate(1, 2000, prior=HANDBOOK).posterior).posterior
    assert in_turn.statistics() == pytest.approx(fit_rate(2, 5000, prior=HANDBOOK).posterior.statistics(), rel=1e-4)


def test_the_posterior_is_a_consistent_distribution():
    posterior = pickle.loads(pickle.dumps(fit_rate(2, 5000, prior=HANDBOOK))).posterior
    assert posterior.cdf(posterior.ppf(LEVELS)) == pytest.approx(LEVELS, rel=1e-8)
    assert posterior.sf(posterior.isf(LEVELS)) == pytest.approx(LEVELS, rel=1e-8)
    assert posterior.cdf([-1, 0, np.inf]).tolist() == pytest.approx([0, 0, 1])
    rates = np.linspace(1e-4, 3e-4, 2001)
    assert integrate.simpson(posterior.pdf(rates), x=rates) == pytest.approx(posterior.sf(1e-4) - posterior.sf(3e-4))
    assert stats.kstest(posterior.rvs(500, 0), posterior.cdf).pvalue > 0.01


def test_with_no_prior_the_interval_is_exact_and_the_posterior_is_jeffreys():
    in_time = fit_rate(3, 200, confidence_level=0.8)
    lower = optimize.brentq(lambda rate: stats.poisson.sf(2, 200 * rate) - 0.1, 0, 1)
    upper = optimize.brentq(lambda rate: stats.poisson.cdf(3, 200 * rate) - 0.1, 0, 1)
    assert in_time.to_dataframe().iloc[0].tolist()[1:] == pytest.approx([0.015, lower, upper])
    assert in_time.posterior.ppf(LEVELS) == pytest.approx(stats.gamma(3.5, scale=1 / 200).ppf(LEVELS))
    on_demand = fit_rate(3, demands=20)
    assert on_demand.interval == pytest.approx(tuple(stats.binomtest(3, 20).proportion_ci(0.9)))
    assert on_demand.posterior.ppf(LEVELS) == pytest.approx(stats.beta(3.5, 17.5).ppf(LEVELS))
    assert fit_rate(0, 100).interval == pytest.approx((0, np.log(20) / 100))


@pytest.mark.parametrize(
    ("record", "prior", "words"),
    [
        ((9, 5000), HANDBOOK, "9 failures in an exposure of 5000, or more, had a chance of 0.011%"),
        ((0, 1e9), HANDBOOK, "less than one in a million"),
        ((1, None, 5), stats.norm(0.1, 0.1), "outside 0 to 1 a chance of 16%"),
        ((1, None, 5), {"median": 0.2, "error_factor": 5}, "outside 0 to 1 a chance of 5%"),
    ],
)
def test_a_doubtful_prior_is_a_warning(record, prior, words):
    with pytest.warns(FitWarning, match=words):
        fit_rate(*record, prior=prior)


def test_a_right_prior_covers_and_is_seldom_doubted():
    measured = ONE_STAGE.measure("The handbook is right", 5, samples=150)
    assert 85 <= measured["With the prior"] <= 95
    assert measured["Warned"] <= 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"exposure": None}, "either exposure"),
        ({"demands": 5}, "either exposure"),
        ({"failures": 1.5}, "failures must be a whole number"),
        ({"exposure": 0}, "exposure must be a finite number above zero"),
        ({"exposure": None, "demands": 1}, "2 failures in 1 demand"),
        ({"exposure": None, "demands": 9, "prior": {"mean": 2, "error_factor": 3}}, "between 0 and 1"),
        ({"exposure": None, "demands": 9, "prior": stats.uniform(2, 1)}, "no chance to a probability"),
        ({"prior": {"median": 1}}, "error_factor"),
        ({"prior": {"median": 1, "mean": 1, "error_factor": 3}}, "must be a distribution"),
        ({"prior": {"median": 1, "error_factor": 1}}, "above 1"),
        ({"prior": 1e-4}, "must be a distribution"),
        ({"prior": stats.poisson(3)}, "needs a density"),
        ({"prior": stats.gamma}, "its parameters"),
        ({"prior": stats.gamma(-1)}, "one valid value"),
        ({"prior": Mixture("beta", 1, 9, per_demand=True)}, "prior is of a probability on demand"),
        ({"prior": fit_rate(1, 1)}, "not a fit"),
    ],
)
def test_errors_name_the_cause(arguments, message):
    with pytest.raises(DataError, match=message):
        fit_rate(**{"failures": 2, "exposure": 10} | arguments)


@QUIET
@pytest.mark.parametrize(
    "make_prior",
    [
        lambda: None,
        lambda: {"mean": 8, "error_factor": 3},
        lambda: stats.weibull_min(2, scale=9),
        lambda: bathtub.fit_two_stage_bayes(BOEING, accuracy=1).population,
        lambda: bathtub.fit_two_stage_bayes(BOEING, "lognormal", accuracy=1).posterior("aircraft 1"),
        lambda: fit_rate(1, 0.2, prior=stats.uniform(1, 20)).posterior,
    ],
)
def test_the_reports_code_repeats_the_fit(make_prior):
    fit = fit_rate(3, 0.5, prior=make_prior(), unit="kh")
    pd.testing.assert_frame_equal(run_code(None, Report.of(fit).code()).to_dataframe(), fit.to_dataframe())


def test_the_report_names_the_record_and_the_prior():
    page = Page(fit_rate(2, 5000, prior=HANDBOOK, unit="h").to_html())
    assert "2 failures at 1 plant" in page.section("Data")
    assert "a lognormal with a median of 0.0001 and an error factor of 3" in page.section("Method")
