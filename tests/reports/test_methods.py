"""The text of a method follows the settings that were used."""

import re

import pytest
from scipy import stats

import bathtub
from bathtub import samples
from bathtub.fitting.one_shot.estimators import METHODS
from bathtub.reports.methods import method_of
from report_support import KINDS, result_of
from support import ROOT

pytestmark = pytest.mark.usefixtures("quiet_fits")

LATE = bathtub.Lifetimes([9, 14, 21, 26, 30, 33], failed=[0, 1, 0, 1, 1, 0], entry=[2, 2, 2, 5, 10, 12])
INTERVALS = bathtub.Lifetimes.from_intervals([0, 1, 2], [1, 2, None], count=[2, 5, 13])
ALIKE = bathtub.RateEvidence(None, [3, 3, 3], 10)
WITH_ZERO = bathtub.RateEvidence(None, [0, 3, 19], 100)
ON_DEMAND = bathtub.RateEvidence(None, [0, 3, 19], demands=100)
WITH_HANDBOOK = bathtub.RateEvidence(None, [1, None], [9, None], median=[None, 0.2], error_factor=[None, 3])
PARTS = [stats.expon(), stats.expon(scale=2), stats.expon(scale=3)]

piecewise = bathtub.fit_piecewise_weibull
calvin = samples.calvin()
pumps = samples.simulated_pumps()
stored = samples.simulated_one_shot()

# The function, its data and its settings; then words that the text must have, and words that it must not.
CASES = [
    (bathtub.fit_lifetimes, calvin, {}, "weighted by their AICc", "family as known"),
    (bathtub.fit_lifetimes, calvin, {"family": "gamma"}, "family as known", "AICc"),
    (bathtub.fit_lifetimes, calvin, {"method": "rank_regression"}, "Benard", "maximum likelihood"),
    (bathtub.fit_lifetimes, calvin, {"shape": 2}, "given shape 2", "posterior"),
    (bathtub.fit_lifetimes, calvin, {"priors": {"shape_median": 3}}, "with median 3", "Weibayes"),
    (bathtub.compare_groups, pumps, {"family": "weibull"}, "log-rank", "AICc"),
    (bathtub.fit_failure_modes, pumps, {}, "modes are independent", "log-rank"),
    (piecewise, calvin, {"significance": 0.01}, "at the 1% level", "F test"),
    (piecewise, calvin, {"segments": 1, "confidence_level": 0.8}, "80% intervals come from the profile", "searched"),
    (piecewise, calvin, {"segments": 2}, "number of segments was given", "test"),
    (piecewise, calvin, {"change_points": [5000]}, "change points were given", "searched"),
    (piecewise, calvin, {"method": "regression"}, "partial F test", "likelihood"),
    (piecewise, LATE, {}, "from its entry age", "searched"),
    (bathtub.fit_empirical, INTERVALS, {}, "Turnbull", "Kaplan"),
    (bathtub.fit_empirical, calvin, {"method": "nelson_aalen", "ties": "one_by_one"}, "one by one", "suspended"),
    (bathtub.fit_empirical, LATE, {}, "survived to the first entry age", "Turnbull"),
    (bathtub.fit_gph, samples.nelson_group6(), {"rate": 0.01}, "stays at its mean", "doubled"),
    (bathtub.fit_gph, samples.nelson_group6(), {"tail": "none"}, "never fail", "stays at its mean"),
    (bathtub.fit_gph, stats.expon(), {}, "the given distribution", "units"),
    (bathtub.fit_phase_type, calvin, {"method": "moments"}, "three moments", "likelihood"),
    (bathtub.fit_phase_type, calvin, {"phases": 1, "bins": 6, "method": "em"}, "6 bins", "Newton"),
    (bathtub.fit_one_shot, stored, {"family": "lognormal", "initial_reliability": 0.99}, "zero is 99%", "One Weibull"),
    (bathtub.fit_one_shot, stored, {"trust_family": True}, "profile likelihood", "dead from new"),
    (bathtub.fit_one_shot, stored, {"method": "beta", "carried": False}, "starts afresh", "next age"),
    (bathtub.fit_one_shot, stored, {"method": "normal", "priors": {"normal_mean": 0.95}}, "mean is 0.95", "afresh"),
    (bathtub.fit_repairs, samples.simulated_repairs(), {}, "robust one", "With one unit"),
    (bathtub.fit_repairs, bathtub.RepairLog("a", [3, 5], end=9), {}, "too few for the shape", "factor of its own"),
    (bathtub.fit_empirical_bayes, ALIKE, {}, "No spread was found", "widened"),
    (bathtub.fit_empirical_bayes, WITH_ZERO, {"method": "observed_rates", "correction": 0.5}, "as 0.5", "Method 1"),
    (bathtub.fit_empirical_bayes, ON_DEMAND, {}, "binomial", "Poisson"),
    (bathtub.fit_two_stage_bayes, WITH_HANDBOOK, {"accuracy": 1}, "handbook value", "uniform"),
    (bathtub.fit_two_stage_bayes, ALIKE, {"accuracy": 1, "hyperprior": "uniform"}, "uniform", "handbook"),
    (bathtub.analyse_system, PARTS, {"structure": "standby"}, "does not age", "at most"),
    (bathtub.analyse_system, PARTS, {"structure": "k_out_of_n"}, "at least 2 of its 3", "does not age"),
]


def words_of(result):
    method = method_of(result)
    return " ".join([method.text, *method.assumptions])


@pytest.mark.parametrize(("function", "data", "settings", "present", "absent"), CASES, ids=[case[3] for case in CASES])
def test_the_text_tells_of_what_was_done_and_not_of_the_rest(function, data, settings, present, absent):
    words = words_of(function(data, **settings))
    assert present in words
    assert absent not in words


def test_every_one_shot_method_has_its_own_text():
    assert len({words_of(bathtub.fit_one_shot(stored, method)) for method in METHODS}) == len(METHODS)


@pytest.mark.parametrize("kind", KINDS)
def test_every_work_that_is_cited_is_in_the_manual(kind):
    manual = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    method = method_of(result_of(kind))
    titles = re.findall(r"“(.+?)”", " ".join(method.sources))
    assert [title for title in titles if title not in " ".join(manual.split())] == []
    assert "None" not in method.text
