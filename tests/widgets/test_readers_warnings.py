"""A reader's warning is in view in every estimator, in the words of a form."""

import pytest

import bathtub
from bathtub.data.advice import Advice, Answer
from panel_support import User
from widget_support import control, run_code, words_in_view

WARNING = Advice(
    "Column 'x' looks odd.",
    Answer("it has no bearing", {"ignore": ["x"]}),
    in_code="Use read_rates.",
    in_form="Look at it.",
)
IN_FORM = "Column 'x' looks odd. Look at it."
SAMPLES = {
    "LifetimesEstimator": "simulated_pumps",
    "PiecewiseWeibullEstimator": "calvin",
    "PhaseTypeEstimator": "calvin",
    "GPHEstimator": "calvin",
    "FleetEstimator": "simulated_fleet",
    "LifeCycleEstimator": "simulated_fleet",
    "TwoStageBayesEstimator": "boeing720",
    "EmpiricalBayesEstimator": "boeing720",
    "OneShotEstimator": "simulated_one_shot",
}


def with_the_warning(sample):
    data = getattr(bathtub.samples, sample)()
    unit = {"unit": data._time_unit} if data._time_unit else {}
    return type(data)(**dict(data.to_dataframe().items()), **unit, warnings=[WARNING])


def seen(estimator):
    estimator._runner.wait()
    words = words_in_view(estimator)
    assert "ignore=" not in words
    assert "read_rates" not in words
    return words


@pytest.mark.parametrize("name", SAMPLES)
def test_it_comes_and_goes_though_the_rows_are_equal(name):
    estimator = getattr(bathtub, name)()
    plain = estimator.data
    warned = with_the_warning(SAMPLES[name])
    assert warned == plain
    estimator.data = warned
    assert seen(estimator).count(IN_FORM) == 1
    assert WARNING in estimator.result.warnings
    estimator.data = plain
    assert IN_FORM not in seen(estimator)


def test_the_code_keeps_it_for_the_rows_of_a_sample():
    estimator = bathtub.PiecewiseWeibullEstimator(with_the_warning("calvin"), segments=1)
    with pytest.warns(bathtub.FitWarning, match="looks odd"):
        assert run_code(estimator).data.warnings == (WARNING,)


def test_a_system_shows_those_of_its_parts():
    part = bathtub.GPHEstimator(with_the_warning("calvin"))
    system = bathtub.SystemBuilder({"Pump": part, "Valve": bathtub.GPHEstimator()})
    assert f"Part 'Pump': {IN_FORM}" in seen(system)


def test_it_is_shown_beside_a_fit_that_fails():
    estimator = bathtub.PiecewiseWeibullEstimator(bathtub.Lifetimes([5, 9], [0, 0], warnings=[WARNING]))
    with pytest.raises(bathtub.FitError):
        estimator.to_dataframe()
    assert IN_FORM in seen(estimator)


def test_it_follows_the_data_through_the_workbench():
    bench = bathtub.Workbench()
    User(bench.show("PiecewiseWeibullEstimator")).upload_fault("running_clock.csv")
    control(bench, "Smooth the data").click()
    words = seen(bench.estimator)
    assert "may be one machine's running clock" in words
    assert "gaps=" not in words
