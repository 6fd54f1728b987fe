"""A message that a widget can show names the form's controls there, and Python's arguments only in code."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import stats

import bathtub
from bathtub import DataError, FitError, FleetCounts, Lifetimes, OneShotTests, RateEvidence, samples
from bathtub.context import muted
from bathtub.data.advice import Advice
from bathtub.decisions.systems.analysis import STRUCTURES
from bathtub.fitting.display import heading
from bathtub.fitting.fleet import priors as fleet_priors
from bathtub.fitting.lifetimes.empirical import ESTIMATES
from bathtub.fitting.one_shot import estimators as one_shot
from bathtub.reports.contents import form_text
from support import ROOT

PYTHON = re.compile(
    r"""
    \w_\w              # a function, an argument or a value in snake case
    | =                # a keyword argument
    | \w\(             # a call
    | [A-Za-z]\.[a-z]  # a method
    | ["\[{]           # a literal
    | \b(None|True|False|alpha|sigma|mu|m[123])\b
    """,
    re.VERBOSE,
)

CALVIN = samples.calvin()
BOEING = samples.boeing720()
INTERVALS = Lifetimes.from_intervals([0, 1, 2, 3], [1, 2, 3, 4], [2, 4, 5, 3])
LATE_ENTRY = Lifetimes([101, 102, 103, 105, 400], [1, 1, 1, 1, 0], [1, 1, 1, 1, 20], entry=np.full(5, 100))
LATE_INTERVALS = Lifetimes.from_intervals([2, 3, 4], [3, 4, 6], entry=[1, 1, 2])
FALLING_SHARE = Lifetimes.from_intervals([0, 0, 5, 9], [5, 9, None, None], [8, 2, 2, 8])
ROUNDED = Lifetimes([1, 2, 3], count=[20, 30, 10])
LEVEL_FLEET = FleetCounts("a", "u", [1, 2, 3], [3, 3, 3])
SMALL_FLEET = FleetCounts("a", list("uuuvvv"), [1, 2, 3, 1, 2, 3], [3, 1, 4, 1, 5, 9])
LIFE = bathtub.GPH(1, [0, 1])


def piecewise(data=CALVIN, **settings):
    return lambda: bathtub.fit_piecewise_weibull(data, **settings)


def phase_type(data=CALVIN, **settings):
    return lambda: bathtub.fit_phase_type(data, **settings)


def gph(data, **settings):
    return lambda: bathtub.fit_gph(data, **settings)


def empirical_bayes(data=BOEING, **settings):
    return lambda: bathtub.fit_empirical_bayes(data, **settings)


def two_stage(data=BOEING, **settings):
    return lambda: bathtub.fit_two_stage_bayes(data, **settings)


def storage(failed, first_age=1, tested=5, **settings):
    tests = OneShotTests(first_age + np.arange(len(failed)), tested, failed)
    return lambda: bathtub.fit_one_shot(tests, **settings)


def system(*parts, **settings):
    return lambda: bathtub.analyse_system(parts, **settings)


# Each case has what provokes the message, words that it has in code, and words that it has in a form.
CASES = [
    (piecewise(INTERVALS, method="regression"), 'method="likelihood" for intervals', "“Maximum likelihood”"),
    (piecewise(method="regression"), 'change points with method="likelihood"', "97%"),
    (piecewise(Lifetimes([5, 9], [1, 0]), method="regression"), 'needs 2. Use method="likelihood"', "“Method”"),
    (piecewise(LATE_ENTRY, method="regression"), 'method="likelihood", or fewer', "“Method”"),
    (piecewise(change_points=[-1]), "change_points must be", "“Change points” must be"),
    (piecewise(change_points=[5000], segments=3), "segments=3", "“Segments” does not agree"),
    (piecewise(segments=12), "min_failures", "“Segments” to at most 9"),
    (piecewise(method="regression", max_segments=2), "max_segments=2", "limit of 2 segments"),
    (piecewise(FALLING_SHARE), "fit_empirical", "“Empirical estimate”"),
    (piecewise([3, 0, 9]), "Lifetimes.from_intervals", "time zero"),
    (piecewise(ROUNDED), "Lifetimes.from_intervals", "a lower and an upper bound"),
    (gph(INTERVALS, empirical="nelson_aalen"), '"kaplan_meier"', "“Kaplan–Meier”"),
    (gph(LATE_ENTRY, empirical="turnbull"), '"nelson_aalen"', "“Nelson–Aalen”"),
    (gph(ROUNDED, target="piecewise_weibull"), "Lifetimes.from_intervals", "a lower and an upper bound"),
    (gph(FALLING_SHARE, target="piecewise_weibull"), "fit_empirical", "“Target”"),
    (phase_type(method="em", max_iterations=3), "max_iterations", "“Maximum likelihood”"),
    (phase_type(LATE_INTERVALS, method="moments"), "which allows for both", "“Maximum likelihood”"),
    (phase_type(stats.pareto(2.5), method="moments"), 'finite. Use method="likelihood"', "“Method”"),
    (phase_type([7] * 5, method="moments"), "m2 must exceed", "vary too little"),
    (phase_type([100, 101, 102], method="moments"), "m2 ≥", "vary too little"),
    (phase_type(bins=[5, 3, 9]), "bins must be", "“Bins” must be"),
    (empirical_bayes(RateEvidence(None, [3], 5)), "fit_two_stage_bayes takes", "“Two-stage Bayes”"),
    (empirical_bayes(RateEvidence(None, [0, 0], 5)), "fit_two_stage_bayes gives", "“Two-stage Bayes”"),
    (empirical_bayes(RateEvidence(None, [0, 5], demands=5)), "Use fit_two_stage_bayes", "“Two-stage Bayes”"),
    (empirical_bayes(RateEvidence(None, [1, 5], demands=9), method="observed_rates"), '"marginal" only', "“Method”"),
    (empirical_bayes(RateEvidence(None, [0, 5], 9), method="observed_rates"), "correction=0.5", "“Count a zero as ½”"),
    (empirical_bayes(family="beta"), 'family="gamma"', "“Population” to “Gamma”"),
    (two_stage(hyperprior="uniform", bounds={"alpha": (0, 10)}), "upper bound of alpha", "upper bound of α, 10"),
    (two_stage(family="lognormal", hyperprior="uniform", bounds={"sigma": (0, 0.2)}), "of sigma", "of σ, 0.2"),
    (two_stage(hyperprior="uniform", bounds={"beta": (0, -1)}), "bounds of beta", "upper bound of β"),
    (two_stage(hyperprior="uniform", bounds={"alpha": (0, 1e-9)}), "range for alpha", "range for α"),
    (two_stage(RateEvidence(None, [0], 5), accuracy=1, spread_scale=3, centre_sd=10), "Raise accuracy", "“Accuracy”"),
    (storage([2]), 'or more. method="isotonic"', "“Isotonic”"),
    (storage([3, 2, 1]), 'to estimate. method="isotonic"', "“Isotonic”"),
    (storage([0, 2, 5]), 'a step. method="isotonic"', "“Proportion (N)”"),
    (storage([1, 1, 2], initial_reliability=0.3), "With this initial reliability", "“Isotonic”"),
    (storage([1, 2, 3], first_age=0), 'initial_reliability="estimate"', "“At age zero”"),
    (storage([10, 60, 15, 70], tested=100), "another family", "“Life”"),
    (storage([0, 2, 9], tested=20, method="cumulative"), 'method="parametric"', "“Parametric (P)”"),
    (storage([9, 9, 9], tested=10, method="normal"), "Change priors", "“Isotonic”"),
    (phase_type(stats.weibull_min(6)), "fit_gph follows", "“Generalised phase-type (GPH)”"),
    (phase_type(stats.weibull_min(0.5), method="moments"), 'shape. Use method="likelihood"', "“Maximum likelihood”"),
    (lambda: bathtub.study_sampling_plans(0.5), "profile needs", "“Yearly decline”"),
    (lambda: bathtub.fit_fleet(FleetCounts("a", "u", [1, 2], [0, 0])), "fit_two_stage_bayes", "“Two-stage Bayes”"),
    (lambda: bathtub.fit_repairs(bathtub.RepairLog("a", [None], end=9)), "fit_two_stage_bayes adds", "“Two-stage"),
    (lambda: bathtub.fit_repairs(bathtub.RepairLog("a", [2, 4, 7], end=9)), "data.gaps()", "lives of parts"),
    (lambda: bathtub.fit_fleet(LEVEL_FLEET, "normal"), 'model="negative_binomial"', "“Negative binomial”"),
    (
        lambda: bathtub.compare_fleet_models(LEVEL_FLEET, "later_ages", "normal"),
        "In a fold of 'later_ages' the overall mean stands in for 'normal'. All the counts are equal",
        "stands in for the normal model. All the counts are equal, so they cannot be standardised. Set “Model”",
    ),
    (
        lambda: bathtub.compile_data_book(b"component,failures,exposure\npump,1,9\npump,4,12\n", family="beta"),
        "pump: The beta family",
        "pump: The beta family does not suit exposure times. Set “Population”",
    ),
    (
        lambda: bathtub.compile_data_book(
            b"component,failures,exposure\npump,1,9\npump,4,12\n", hyperprior="uniform", bounds={"alpha": (0, 2)}
        ),
        "pump: The posterior leans on the upper bound of alpha",
        "pump: The posterior leans on the upper bound of α",
    ),
    (system(LIFE, paths=[["Part 1"]]), 'structure is "paths"', "“Structure”"),
    (system(LIFE, structure="paths", paths=[]), "paths must list", "“Path sets”"),
    (system(stats.weibull_min(0.3)), "fit_phase_type(part)", "“Phase-type”"),
    (lambda: bathtub.parallel(LIFE, bathtub.PhaseType([1], [[-1e-8]])), "fit_gph(part, rate=...)", "“Rate λ”"),
]


def messages_of(action):
    """Return the action's error, or else all the notes and warnings of its result."""
    try:
        with muted():
            result = action()
    except (DataError, FitError) as error:
        return [error]
    return [*result.notes, *result.warnings]


@cache
def labels():
    """Return the texts in the estimators' modules, and the labels that they take from the fits."""
    found = {*ESTIMATES.values(), *STRUCTURES.values(), *one_shot.METHODS.values()}
    found |= {heading(name) for name in ("fleet_level", "gamma", "beta", *fleet_priors.SCALES)}
    for module in (ROOT / "src" / "bathtub" / "widgets").rglob("*.py"):
        found |= set(re.findall(r'"([^"\n]*)"', module.read_text(encoding="utf-8")))
    return found


def assert_worded(action, in_code, in_form):
    messages = messages_of(action)
    provoked = [message for message in messages if in_code in str(message)]
    assert provoked, messages
    for message in provoked:
        assert in_form in form_text(message)
    for text in map(form_text, messages):
        assert not PYTHON.search(text), text
        assert set(re.findall("“(.*?)”", text)) <= labels(), text


@pytest.mark.parametrize(("action", "in_code", "in_form"), CASES, ids=[in_code for _, in_code, _ in CASES])
def test_a_message_names_arguments_in_code_and_controls_in_a_form(action, in_code, in_form):
    assert_worded(action, in_code, in_form)


@pytest.mark.parametrize("name", fleet_priors.complete("negative_binomial", None))
def test_a_fleet_prior_out_of_range_is_named_by_its_slider(name):
    assert_worded(lambda: bathtub.fit_fleet(SMALL_FLEET, priors={name: -99}), name, "The value must be from")


@pytest.mark.parametrize("name", one_shot.complete(None))
def test_a_one_shot_prior_out_of_range_is_named_by_its_slider(name):
    assert_worded(storage([0, 1, 2], priors={name: -99}), name, "The value must be from")


def test_a_warning_from_a_fold_names_the_protocol_and_the_model_in_words(monkeypatch):
    monkeypatch.setattr("bathtub.fitting.fleet.integration.POINTS", 16)
    assert_worded(
        lambda: bathtub.compare_fleet_models(SMALL_FLEET, "later_ages", "negative_binomial"),
        "In a fold of 'later_ages', for 'negative_binomial':",
        "the last third of each unit's ages, for the negative binomial model:",
    )


def test_a_warning_about_data_keeps_its_words_through_a_fit_of_a_fit_and_nested_systems():
    doubt = Advice("The unit is unclear.", in_code='Pass unit="h".', in_form="Choose it.")

    def plant():
        pump = bathtub.fit_piecewise_weibull(Lifetimes([3, 5, 8, 13], warnings=[doubt]))
        train = bathtub.analyse_system({"pump": bathtub.fit_phase_type(pump, 2)})
        return bathtub.analyse_system({"train": train})

    problem = "Part 'train': Part 'pump': The unit is unclear."
    assert_worded(plant, f'{problem} Pass unit="h".', f"{problem} Choose it.")


def test_an_age_near_one_is_rounded_as_any_other():
    assert "fail by 1 " in bathtub.fit_gph(bathtub.Lifetimes([1, 2, 3, 4, 5])).describe().replace(".", " ")


def test_the_ages_of_a_piecewise_fit_are_rounded_alike_near_one():
    near_one = 0.999_992_9
    times = samples.calvin().time
    lower = bathtub.fit_piecewise_weibull(times, 1).b_lives([10])["lower"][0]
    assert "interval 1 to" in bathtub.fit_piecewise_weibull(times * near_one / lower, 1).describe()
    with pytest.raises(FitError, match="The change point at 1 is"):
        bathtub.fit_piecewise_weibull(times / 20_000, change_points=[near_one])
    with muted():
        fit = bathtub.fit_empirical(Lifetimes([0.5, near_one, 3, 4], [1, 0, 1, 0], entry=[0, 0, 2, 2]))
    assert "from age 1 to 2" in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        ("years", "per year"),
        ("Flight Hours", "per Flight Hour"),
        ("1000 hours", "per 1000 hours"),
        ("million cycles", "per million cycles"),
        ("ms", "per ms"),
        ("시간", "per 시간"),
    ],
)
def test_a_rate_is_per_one_of_its_unit(unit, words):
    life = bathtub.fit_piecewise_weibull(Lifetimes(samples.calvin().time, unit=unit), 1)
    assert life._chart("hazard").y.label == f"Hazard ({words})"
    with muted():
        rates = bathtub.fit_empirical_bayes(RateEvidence(None, [1, 9, 30], 10, unit=unit))
    assert rates._chart("plants").x.label == f"Rate ({words})"
    assert re.search(rf"{words}\b", rates.describe())


def test_an_ages_own_mean_is_told_apart_from_the_curve_that_stays_below_it():
    fit = bathtub.fit_life_cycle(samples.simulated_fleet(), 3)
    curve = fit.to_dataframe("curve").set_index("age")
    own, smoothed = curve.loc[31]
    assert own > curve["fitted"].max()
    assert fit.describe(31).startswith(f"At age 31, taken alone, a unit has {own:.0f} failures")
    assert fit.describe(31).endswith(f"smooths over the ages, and gives {smoothed:.0f} there. {fit.describe()}")
