"""The calculator answers what is typed, with bounds, and marks what the data do not cover."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub import Lifetimes, PiecewiseWeibullEstimator
from bathtub.text import percent
from bathtub.widgets.estimators.calculator import calculator
from widget_support import calculator_answers, control, page

PUMPS = Lifetimes([310, 420, 640, 700, 955, 1100, 1320, 1800], [1, 1, 0, 1, 1, 1, 1, 0], unit="h")


def typed(estimator, age="", mission="", share=""):
    for label, text in (("Age", age), ("Mission length", mission), ("Percent failed", share)):
        control(estimator, label).value = text
    return calculator_answers(page(estimator))


def test_it_answers_what_is_typed_without_fitting_again():
    estimator = PiecewiseWeibullEstimator(PUMPS, confidence_level=0.8)
    fit = estimator.result
    reliability, mission, life = typed(estimator, "400.125", "250", "50")
    assert estimator.result is fit
    shape = fit.distribution.shapes[0]
    scale = fit.distribution.scales[0]
    start, end = (np.array([400.125, 650.125]) / scale) ** shape
    assert reliability[:2] == ["Reliability at age 400.125 h", percent(np.exp(-start))]
    assert mission[:2] == ["Surviving a further 250 h from age 400.125 h", percent(np.exp(start - end))]
    assert mission[2] == " to ".join(map(percent, fit.mission(250, 400.125).loc[0, ["lower", "upper"]]))
    assert life[1] == f"{scale * np.log(2) ** (1 / shape):.0f} h"
    assert "80% interval</th>" in page(estimator)
    assert calculator_answers(estimator.to_html()) == [reliability, mission, life]


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_figures_beyond_the_observed_ages_are_marked():
    estimator = PiecewiseWeibullEstimator(PUMPS)
    assert "Extrapolated" not in str(typed(estimator))
    assert ["after 1800 h" in row[0] for row in typed(estimator, "1700", "200", "99")] == [False, True, True]
    assert typed(estimator, "1e300")[1][1] == "No unit reaches that age"
    estimator.data = Lifetimes(PUMPS.time, PUMPS.failed, entry=np.full(8, 200), unit="h")
    assert ["before 200 h" in row[0] for row in typed(estimator, "100", "500", "50")] == [True, True, False]


def test_a_b_life_that_does_not_exist_is_said_not_to():
    fit = bathtub.fit_piecewise_weibull(PUMPS)
    never = pd.DataFrame({"life": [np.inf], "lower": [5000.0], "upper": [np.inf]})
    defective = SimpleNamespace(
        data=PUMPS, confidence_level=0.9, curve=fit.curve, mission=fit.mission, b_lives=lambda _: never
    )
    question, *figures = calculator_answers(calculator(defective, {}).html)[-1]
    assert "fewer than 10% of the units ever fail" in question
    assert figures == ["Does not exist", "5000 h or more"]


@pytest.mark.parametrize(
    ("label", "text", "words"),
    [
        ("Age", "-1", "Age must be zero or more, not -1."),
        ("Age", "old", "Age: cannot read"),
        ("Mission length", "0", "Mission length must be above zero, not 0."),
        ("Percent failed", "100", "Percent failed must be above 0 and below 100, not 100."),
    ],
)
def test_a_bad_value_is_refused_and_the_fit_stays(label, text, words):
    estimator = PiecewiseWeibullEstimator(PUMPS)
    before = calculator_answers(page(estimator))
    control(estimator, label).value = text
    assert words in page(estimator)
    assert calculator_answers(page(estimator)) == before
    assert "bt-stale" not in estimator._screen.charts._dom_classes


def test_what_is_typed_is_saved_and_its_ages_go_with_the_data(tmp_path):
    estimator = PiecewiseWeibullEstimator(PUMPS)
    before = typed(estimator, "0", "250", "0.1")
    estimator.save(tmp_path / "pumps.json")
    assert calculator_answers(page(bathtub.load(tmp_path / "pumps.json"))) == before
    estimator.data = bathtub.samples.calvin()
    assert "Reset for the new data" in page(estimator)
    assert [control(estimator, label).value for label in ("Age", "Mission length", "Percent failed")] == ["", "", "0.1"]
