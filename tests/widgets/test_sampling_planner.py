import threading

import pandas as pd
import pytest

import bathtub
from bathtub.context import checkpoint, muted, report_progress
from widget_support import as_text, control, download, field, page, run_code, sentence, turn_to, words_in_view

SMALL = {"sample_sizes": [20, 80], "inspections": [4], "replications": 60}


def small_planner(**settings):
    return bathtub.SamplingPlanner("fast", **SMALL | {"methods": "proportion"} | settings)


def shown_code_result(planner):
    control(planner, "Python code").value = True
    with muted():
        return run_code(planner, download(planner, "Download code").read().decode())


def reopened(planner, folder):
    planner.save(folder / "planner.json")
    return bathtub.load(folder / "planner.json")


def test_the_controls_set_the_methods_and_their_settings(tmp_path):
    planner = small_planner()
    assert "Settings of" not in words_in_view(planner)
    for label in ("Parametric (P)", "Normal prior (NB)"):
        control(planner, label).value = True
    control(planner, "Proportion (N)").value = False
    control(planner, "Life").value = "lognormal"
    control(planner, "At age zero").value = "estimate"
    assert "Normal: mean" not in words_in_view(planner)
    control(planner, "Settings of").value = "normal"
    assert "Normal: mean" in words_in_view(planner)
    field(planner, "Normal: mean").value = "0.9"
    control(planner, "Carry the posterior on").value = False
    field(planner, "First-year reliability").value = "99%"
    field(planner, "Yearly decline").value = "0.05"
    direct = bathtub.study_sampling_plans(
        0.05,
        methods=["parametric", "normal"],
        family="lognormal",
        initial_reliability="estimate",
        priors={"normal_mean": 0.9},
        carried=False,
        first_reliability=0.99,
        **SMALL,
    )
    for result in (planner.result, run_code(planner), reopened(planner, tmp_path).result):
        pd.testing.assert_frame_equal(result.to_dataframe("plans"), direct.to_dataframe("plans"))
    assert "from 0.99 to 0.04" in page(planner)
    report = as_text(planner.to_html())
    assert "one lognormal life, and the share that works at age zero is estimated" in report
    assert "mean of 0.9 and a standard deviation of 0.08, and is used afresh" in report


def test_the_last_method_stays_on():
    planner = small_planner()
    control(planner, "Proportion (N)").value = False
    assert "at least one must stay on" in page(planner)
    assert planner.methods == ("proportion",)


def test_the_target_for_the_storage_life_starts_halfway_and_speaks_of_the_form():
    planner = small_planner()
    control(planner, "Target the storage life").value = True
    assert sentence(planner).startswith(
        "None of these plans finds the storage life (10.6 years, at a reliability of 56"
    )
    assert "use the tab “Search”" in page(planner)
    field(planner, "To within").value = "5"
    assert sentence(planner).startswith("The cheapest of these plans to find")
    field(planner, "Requirement").value = "0.9"
    assert "Set “Requirement” between the two" in page(planner)
    control(planner, "Target the storage life").value = False
    assert sentence(planner).startswith(("No plan reaches an MSE", "The cheapest way to an MSE"))


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_a_listed_plan_is_shown_saved_and_written_as_code(tmp_path):
    planner = small_planner(unit_cost=2)
    turn_to(planner, "Your plan")
    control(planner, "Inspection ages").value = "1, 9.5, 20"
    control(planner, "Units at each age").value = "30 50"
    assert "3 inspection ages and 2 sample sizes" in page(planner)
    control(planner, "Units at each age").value = "30 50.5 40"
    assert "Units at each age must be a whole number" in page(planner)
    control(planner, "Units at each age").value = "30 50 40"
    direct = bathtub.assess_sampling_plan("fast", [1, 9.5, 20], [30, 50, 40], "proportion", 60, unit_cost=2)
    assert sentence(planner) == sentence(reopened(planner, tmp_path)) == direct.describe()
    assert shown_code_result(planner).describe() == direct.describe()
    assert "30, 50, 40" in planner.to_html()


def test_a_search_waits_for_its_button_is_saved_and_can_be_edited(tmp_path):
    planner = small_planner()
    turn_to(planner, "Search")
    control(planner, "Budget").value = "250"
    assert "Press Search" in words_in_view(planner)
    control(planner, "Search").click()
    direct = bathtub.search_sampling_plan("fast", 250, "proportion", 60)
    assert sentence(planner) == sentence(reopened(planner, tmp_path)) == direct.describe()
    assert shown_code_result(planner).describe() == direct.describe()
    assert "A local search" in planner.to_html()

    control(planner, "Edit this plan").click()
    assert sentence(planner).startswith(f"Testing {direct.sample_sizes[0]} units at age {direct.ages[0]:g}")
    turn_to(planner, "Search")
    planner.unit_cost = 2
    assert "For a budget" not in sentence(planner)
    assert "Press Search" in words_in_view(planner)


@pytest.mark.parametrize("stop", ["Cancel", "a setting"])
def test_a_search_shows_its_progress_and_stops(monkeypatch, stop):
    entered = threading.Event()

    def endless(*arguments, **keywords):
        report_progress(1, 4)
        entered.set()
        while not threading.Event().wait(0.01):
            checkpoint()

    monkeypatch.setattr("bathtub.widgets.estimators.planner.uneven.search_sampling_plan", endless)
    planner = small_planner()
    turn_to(planner, "Search")
    control(planner, "Search").click()
    assert entered.wait(30)
    assert planner._uneven._buttons._bar.value == 0.25
    assert not control(planner, "Cancel").disabled
    if stop == "Cancel":
        control(planner, "Cancel").click()
    else:
        planner.seed = 1
    assert "MSE of 0.002" in sentence(planner)
    assert control(planner, "Cancel").disabled
    assert not control(planner, "Search").disabled
