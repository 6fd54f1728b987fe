from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import bathtub
from bathtub import FitError, FitWarning, Lifetimes, fit_empirical

NELSON = bathtub.samples.nelson_group6()
records = st.lists(st.tuples(st.integers(0, 12), st.booleans()), min_size=1, max_size=30).filter(
    lambda rows: any(failed for _, failed in rows)
)


def test_the_papers_table():
    """Table 6-1 of Kim & Yoon (1996), which takes ties one at a time and sums rounded terms."""
    printed = pd.read_csv(Path(__file__).with_name("nelson_group6_printed.csv")).groupby("time").last()
    hazard = fit_empirical(NELSON, "nelson_aalen", ties="one_by_one").distribution.cumulative_hazard(printed.index)
    assert hazard == pytest.approx(printed.cumulative_hazard.to_numpy(), abs=1e-4)
    reduced = fit_empirical(NELSON, "reduced_sample").distribution.cdf(printed.index)
    assert reduced == pytest.approx(printed.cdf_reduced_sample.to_numpy(), abs=1e-3)


def test_the_reduced_sample_is_biased_and_says_so():
    reduced = fit_empirical(NELSON, "reduced_sample")
    assert reduced.distribution.cdf(6000) == pytest.approx(0.674, abs=5e-4)
    assert fit_empirical(NELSON).distribution.cdf(6000) == pytest.approx(0.720, abs=5e-4)
    assert "biased" in reduced.notes[0]


def test_kaplan_meier_and_its_bounds_match_scipy():
    curve = fit_empirical(NELSON).to_dataframe("curve")
    theirs = stats.ecdf(stats.CensoredData.right_censored(NELSON.time, ~NELSON.failed)).sf
    bounds = theirs.confidence_interval(0.9, method="log-log")
    for column, function in (("reliability", theirs), ("lower", bounds.low), ("upper", bounds.high)):
        assert curve[column].to_numpy() == pytest.approx(function.evaluate(curve.time))


@given(records, st.sampled_from(["kaplan_meier", "nelson_aalen", "reduced_sample", "turnbull"]))
def test_bounds_hold_the_estimate_within_zero_and_one(rows, method):
    curve = fit_empirical(Lifetimes(*zip(*rows, strict=True)), method).to_dataframe("curve")
    assert curve.eval("0 <= lower <= reliability <= upper <= 1").all()


@given(records)
def test_turnbull_reduces_to_kaplan_meier(rows):
    data, ages = Lifetimes(*zip(*rows, strict=True)), np.arange(13)
    expected = fit_empirical(data).distribution.sf(ages)
    assert fit_empirical(data, "turnbull").distribution.sf(ages) == pytest.approx(expected, abs=1e-6)


def test_turnbull_for_single_inspections_is_isotonic_regression():
    ages, tested, failed = np.arange(1.0, 7), np.array([9, 4, 7, 8, 5, 6]), np.array([1, 2, 2, 5, 2, 5])
    fit = fit_empirical(pd.DataFrame({"age": ages, "tested": tested, "failed": failed}))
    assert fit.method == "turnbull"
    expected = optimize.isotonic_regression(failed / tested, weights=tested).x
    assert fit.distribution.cdf(ages) == pytest.approx(expected, abs=1e-6)


def test_an_estimate_for_exact_times_refuses_intervals():
    with pytest.raises(FitError, match="exact failure times"):
        fit_empirical(Lifetimes.from_intervals([0, 1], [1, 2]), "nelson_aalen")


def test_with_no_failure_the_estimate_stays_at_one():
    with pytest.warns(FitWarning, match="No unit failed"):
        assert fit_empirical(Lifetimes([3, 4], [0, 0])).distribution.sf(4) == 1
