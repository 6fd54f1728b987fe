"""Awkward data get a sound fit or a clear refusal, and bad arguments a clear error."""

import numpy as np
import pytest
from scipy import stats

from bathtub import DataError, FitError, Lifetimes, fit_lifetimes
from bathtub.distributions.families import FAMILIES
from family_oracles import COMPOUND, SIMPLE, even_sample, failures_by_component, log_likelihood, quietly

PLAIN = even_sample(stats.weibull_min(2, scale=1000), 20)
EQUAL = Lifetimes([500] * 12)
AWKWARD = {
    "two failures": Lifetimes([300, 800]),
    "three failures": Lifetimes([300, 500, 800]),
    "six failures among many": Lifetimes([*PLAIN[:6], 700], [1] * 6 + [0], [1] * 6 + [100_000]),
    "one failure": Lifetimes([300, 800], [1, 0], [1, 9]),
    "all equal": EQUAL,
    "equal, with survivors": Lifetimes([500, 900], [1, 0], [12, 5]),
    "rounded": Lifetimes(np.ceil(PLAIN / 300) * 300),
    "a tie in the middle": Lifetimes([*PLAIN, *[900] * 4]),
    "a tie at the start": Lifetimes([*PLAIN, *[150] * 4]),
    "a close pair": Lifetimes([*PLAIN, 2500, 2500.01]),
    "a late outlier": Lifetimes([*PLAIN, 5e4]),
    "an early outlier": Lifetimes([*PLAIN, 1e-3]),
    "a falling hazard": Lifetimes(even_sample(stats.weibull_min(0.5, scale=1000), 20)),
    "one inspection": Lifetimes.from_intervals([0, 500], [500, None], [8, 12]),
    "one interval": Lifetimes.from_intervals([400], [500], [20]),
    "all found failed": Lifetimes.from_intervals([0, 0, 0], [100, 200, 300], [5, 5, 5]),
    "fewer failed when older": Lifetimes.from_intervals([0, 100, 0, 500], [100, None, 500, None], [9, 11, 3, 17]),
    "each inspected once": Lifetimes.from_intervals(
        [0, 100, 0, 300, 0, 900], [100, None, 300, None, 900, None], [2, 18, 7, 13, 16, 4]
    ),
}


def assert_sound(fit):
    data = fit.data
    lives = fit.b_lives([1, 10, 50])
    assert np.isfinite([*fit.parameters.values()]).all()
    assert fit.log_likelihood == pytest.approx(log_likelihood(fit.family, fit.parameters, data), abs=1e-6)
    assert (lives["lower"] <= lives["life"]).all()
    assert (lives["life"] <= lives["upper"]).all()
    assert "nan" not in fit.describe().split()
    for name, life in fit.distributions.items():
        shapes = [value for parameter, value in life.parameters.items() if parameter.startswith("shape")]
        if name in COMPOUND:
            assert max(shapes) <= 50, name
        if name == "threshold_weibull" and not data.has_intervals:  # the density may be infinite at the threshold
            assert life.parameters["threshold"] < 0.9999 * data.upper.min()


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_get_a_sound_fit_or_a_refusal(case):
    for family in [*FAMILIES, None]:
        try:
            fit = quietly(AWKWARD[case], family)
        except FitError:
            continue
        assert_sound(fit)


@pytest.mark.parametrize("case", [case for case, data in AWKWARD.items() if not data.has_intervals])
def test_the_default_has_an_answer_for_any_exact_failures(case):
    fit = quietly(AWKWARD[case])
    assert fit.to_dataframe("families")["weight"].sum() == pytest.approx(1)


@pytest.mark.parametrize("family", ["weibull_mixture", "competing_weibulls"])
@pytest.mark.parametrize("case", ["a close pair", "a late outlier", "an early outlier"])
def test_a_component_for_one_or_two_failures_comes_with_a_warning(case, family):
    fit = quietly(AWKWARD[case], family)
    assert failures_by_component(family, fit.parameters, fit.data).min() > 2.5 or fit.warnings


@pytest.mark.parametrize("family", [family for family in SIMPLE if family != "exponential"])
@pytest.mark.parametrize(
    "case", ["all equal", "one failure", "one inspection", "one interval", "fewer failed when older"]
)
def test_a_spread_that_the_data_cannot_show_is_not_made_up(case, family):
    with pytest.raises(FitError, match="Give shape"):
        fit_lifetimes(AWKWARD[case], family)


@pytest.mark.parametrize("case", ["all equal", "one failure", "one inspection"])
def test_the_default_then_assumes_a_usual_shape_and_says_so(case):
    fit = quietly(AWKWARD[case])
    assert any("assumption that its shape is a usual one" in warning for warning in fit.warnings)


@pytest.mark.parametrize("settings", [{}, {"shape": 2}, {"priors": {"shape_median": 2}}])
@pytest.mark.parametrize("entry", [0, 50])
def test_no_life_is_fitted_if_every_unit_had_failed_by_its_first_inspection(entry, settings):
    data = Lifetimes.from_intervals([entry] * 3, [100, 200, 300], [5] * 3, entry=[entry] * 3)
    with pytest.raises(FitError, match="no maximum"):
        fit_lifetimes(data, **settings)


def test_one_inspection_with_a_given_shape_reproduces_the_share_that_failed():
    assert quietly(AWKWARD["one inspection"], shape=2).distribution.cdf(500) == pytest.approx(0.4)


def test_families_that_few_failures_cannot_carry_are_left_out():
    data = AWKWARD["six failures among many"]
    assert not set(quietly(data).distributions) & set(COMPOUND)

    named = quietly(data, ["weibull", "weibull_mixture"])
    assert list(named.distributions) == ["weibull"]
    assert any("too few failures" in warning for warning in named.warnings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"family": "weibul"}, "family.*weibull"),
        ({"family": ["weibull", 3]}, "family"),
        ({"family": []}, "at least one family"),
        ({"method": "moments"}, "method.*rank_regression"),
        ({"family": ["weibull", "normal"], "method": "rank_regression"}, "one family at a time"),
        ({"shape": 0}, "shape"),
        ({"shape": np.nan}, "shape"),
        ({"shape": "steep"}, "shape"),
        ({"shape": 1e6}, "shape must be from"),
        ({"shape": 2, "family": "lognormal"}, "only to the Weibull"),
        ({"shape": 2, "method": "rank_regression"}, "only to the Weibull"),
        ({"shape": 2, "priors": {"shape_median": 2}}, "not both"),
        ({"priors": {"scale": 2}}, "shape_median"),
        ({"priors": 2}, "priors"),
        ({"priors": {"shape_error_factor": 0.5}}, "error.factor"),
        ({"priors": {"shape_error_factor": 2, "shape_log_sd": 0.3}}, "not both"),
        ({"confidence_level": 90}, "confidence_level"),
    ],
)
def test_a_bad_argument_is_named(settings, words):
    with pytest.raises(DataError, match=words):
        fit_lifetimes(PLAIN, **settings)


def test_a_family_that_is_named_twice_counts_once():
    twice = quietly(PLAIN, ["weibull", "lognormal", "weibull"]).to_dataframe("families")
    assert twice.equals(quietly(PLAIN, ["weibull", "lognormal"]).to_dataframe("families"))


def test_a_failure_at_time_zero_is_refused_by_its_row():
    with pytest.raises(DataError, match=r"Row 2.*time zero"):
        fit_lifetimes([10, 0, 30])


def test_no_failure_and_no_shape_asks_for_the_shape():
    with pytest.raises(FitError, match=r"None of the 5 units failed.*Give shape"):
        fit_lifetimes(Lifetimes([100], [0], [5]))


@pytest.mark.parametrize("percent", [0, 100, -5])
def test_a_b_life_takes_a_percentage(percent):
    with pytest.raises(DataError, match="percents"):
        quietly(PLAIN, "weibull").b_lives([percent])
