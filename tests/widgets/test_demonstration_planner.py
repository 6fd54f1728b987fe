"""The demonstration planner, driven through its form."""

import math
from itertools import permutations

import pytest

import bathtub
from bathtub.decisions.demonstration.question import QUANTITIES
from widget_support import control, download, field, open_file, page, run_code, sentence, words_in_view


def labels_in_view(planner):
    page(planner)
    return words_in_view(planner._form).splitlines()


def test_the_form_goes_from_units_to_a_longer_test_and_on_to_an_mtbf():
    planner = bathtub.DemonstrationPlanner()
    assert sentence(planner).startswith("Test 22 units.")
    assert not {"Units", "Shape", "MTBF", "Test length"} & {*labels_in_view(planner)}

    control(planner, "Test").value = "weibull"
    assert sentence(planner).startswith("Test 10 units for 1.5 times the required life.")
    control(planner, "Required life").value = "2000"
    control(planner, "Unit of time").value = "h"
    assert sentence(planner).startswith("Test 10 units for 3000 h each.")
    control(planner, "Required life").value = ""
    assert sentence(planner).startswith("Test 10 units for 1.5 times the required life.")

    control(planner, "Test").value = "mtbf"
    control(planner, "Find").value = "mtbf"
    field(planner, "Total time").value = "19520"
    field(planner, "Allowed failures").value = "7"
    assert planner.result.mtbf == pytest.approx(1658.32, abs=0.005)
    control(planner, "Units on test").value = "8"
    assert "(8 units for 2440 each)" in sentence(planner)
    assert not {"Reliability", "Units", "Shape", "MTBF", "Required life"} & {*labels_in_view(planner)}
    assert run_code(planner).mtbf == planner.result.mtbf


def test_turning_the_question_round_keeps_the_plan():
    planner = bathtub.DemonstrationPlanner(0.95, failures=1, shape=2, test_length=1.2)
    units = planner.result.units
    for unknown in ("confidence_level", "reliability", "test_length", "units"):
        control(planner, "Find").value = unknown
        assert planner.result.solved_for == unknown
        assert planner.result.units == units
        assert planner.result.reliability == pytest.approx(0.95, abs=1e-3)


def test_every_question_leads_to_every_kind_of_test():
    planner = bathtub.DemonstrationPlanner()
    for first, second in permutations(QUANTITIES, 2):
        for unknown in QUANTITIES[first]:
            control(planner, "Test").value = first
            control(planner, "Find").value = unknown
            control(planner, "Test").value = second
            assert planner.result._question.test == second
            assert control(planner, "Find").value == planner.result.solved_for


def test_a_reliability_is_used_as_typed_and_certainty_is_refused():
    planner = bathtub.DemonstrationPlanner()
    field(planner, "Reliability").value = "99.97"
    assert planner.result.units == math.ceil(math.log(0.1) / math.log(0.9997))
    for text in ("1", "100%"):
        field(planner, "Reliability").value = text
        assert "No test can show" in page(planner)
        assert planner.reliability == 0.9997


def test_the_form_mends_what_code_has_over_determined():
    planner = bathtub.DemonstrationPlanner()
    planner.units = 30
    assert "Choose what is wanted under “Find”" in page(planner)
    control(planner, "Find").value = "confidence_level"
    assert planner.result.confidence_level == pytest.approx(1 - 0.9**30)
    assert "bt-error" not in page(planner)


def test_a_plan_with_no_reliability_opens_in_place_of_one_that_has_it():
    original = bathtub.DemonstrationPlanner(mtbf=800, units=4, time_unit="<b>h</b>")
    planner = bathtub.DemonstrationPlanner()
    open_file(planner, download(original, "Save").read())
    assert sentence(planner) == sentence(original)
    assert "<b>h" not in page(planner)
    with pytest.raises(bathtub.DataError, match="takes no data"):
        planner.data = [1, 2]
