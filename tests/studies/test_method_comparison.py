import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import bathtub
from bathtub import compare_empirical_bayes
from bathtub.studies.empirical_bayes.populations import known_population
from bathtub.studies.empirical_bayes.samples import draw_plants


def test_both_fits_and_their_densities_are_those_of_scipy():
    comparison = compare_empirical_bayes("gamma(10, 2)", exposure=5, sample=3, replications=2)
    failures = comparison.sample.failures

    def deviance(logs):
        alpha, beta = np.exp(logs)
        return -stats.nbinom.logpmf(failures, alpha, beta / (beta + 5)).sum()

    first = np.exp(optimize.minimize(deviance, [2, 0], method="Nelder-Mead", tol=1e-10).x)
    shape, _, scale = stats.gamma.fit(failures / 5, floc=0)
    expected = np.array([(10, 2), first, (shape, 1 / scale)])
    assert comparison.to_dataframe("parameters")[["alpha", "beta"]].to_numpy() == pytest.approx(expected, rel=1e-3)
    *lines, _ = comparison._chart("densities").series
    lives = [stats.gamma(alpha, scale=1 / beta) for alpha, beta in expected]
    for line, life in zip(lines, lives, strict=True):
        assert line.y == pytest.approx(life.pdf(line.x), abs=1e-4)
    figures = [figure for life in lives[1:] for figure in (life.mean(), life.std(), life.ppf(0.95))]
    assert comparison.to_dataframe().this_sample.tolist() == pytest.approx(figures, rel=1e-3)


def test_the_errors_are_those_of_the_single_samples():
    options = {"population": {"median": 5, "sigma": 0.5}, "sources": 8, "replications": 4}
    tables = [compare_empirical_bayes(sample=number, **options).to_dataframe() for number in (1, 2, 3, 4)]
    life = stats.lognorm(0.5, scale=5)
    truths = [life.mean(), life.std(), life.ppf(0.95)] * 2
    errors = np.array([table.this_sample for table in tables]) - truths
    assert tables[0].bias.tolist() == pytest.approx(errors.mean(axis=0))
    assert tables[0].rmse.tolist() == pytest.approx(np.sqrt((errors**2).mean(axis=0)))
    pd.testing.assert_series_equal(tables[0].rmse, tables[3].rmse)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(0.5, 20), st.floats(0.5, 20), st.floats(0.5, 50))
def test_the_counts_are_negative_binomial(alpha, beta, exposure):
    rates, failures = draw_plants(known_population({"alpha": alpha, "beta": beta}), 3000, exposure, 0, 1)
    assert stats.kstest(rates, stats.gamma(alpha, scale=1 / beta).cdf).pvalue > 0.01
    counts = stats.nbinom(alpha, beta / (beta + exposure))
    assert np.mean(failures <= counts.median()) == pytest.approx(counts.cdf(counts.median()), abs=0.03)


def test_method_two_adds_the_poisson_variance_and_is_said_to_do_worse():
    comparison = compare_empirical_bayes("gamma(10, 2)", sources=200, exposure=2, replications=20)
    bias = comparison.to_dataframe().query("estimand == 'std'").bias.tolist()
    assert bias == pytest.approx([0, np.sqrt(2.5 + 5 / 2) - np.sqrt(2.5)], abs=0.15)
    first, second = np.abs(comparison._figures[:, :, 1] - np.sqrt(2.5)).T
    assert comparison.describe().endswith(f"Method 1 is closer in {sum(first < second)} of them, and does better here.")


def test_no_method_is_called_better_without_cause():
    assert compare_empirical_bayes("gamma(10, 2)", exposure=1e4, replications=20).describe().endswith("about the same.")
    assert "does better" not in compare_empirical_bayes("gamma(10, 2)", exposure=1, replications=4).describe()


def test_a_sample_with_no_failure_or_no_spread_is_shown_as_such():
    with pytest.warns(bathtub.FitWarning, match="no failure at all in 5 of the 5 samples"):
        empty = compare_empirical_bayes(exposure=1e-6, replications=5)
    assert "neither method can estimate it" in empty.describe()
    assert [series.label for series in empty._chart("densities").series] == ["True population", "Observed rates"]
    alike = compare_empirical_bayes(exposure=1, replications=2)
    assert alike._chart("densities").series[1].label == "Method 1: no spread"
    assert alike.to_dataframe("parameters").alpha.isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"population": "weibull"}, "population must be"),
        ({"population": {"alpha": 1, "sigma": 1}}, "alpha and beta, or median and sigma"),
        ({"population": {"alpha": 1, "beta": -1}}, "beta must be"),
        ({"population": {"median": 1, "sigma": 40}}, "sigma must be at most"),
        ({"sources": 1}, "sources must be"),
        ({"exposure": 1e300}, "billion failures"),
        ({"sample": 0}, "sample must be"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(bathtub.DataError, match=message):
        compare_empirical_bayes(**arguments)
