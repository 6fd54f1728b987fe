"""Several named analyses, and parts that stay tied to their data."""

import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

import bathtub
from panel_support import User
from widget_support import control, download, open_file, page, words_in_view

PUMPS = np.array([310, 420, 640, 700, 955, 1100, 1320, 1800])
VALVES = 7 * PUMPS + 100


def as_file(times):
    return pd.DataFrame({"hours": times}).to_csv(index=False).encode()


def on_screen(bench):
    page(bench)
    return words_in_view(bench)


def mean_life(times):
    return bathtub.fit_piecewise_weibull(times).distribution.mean()


def save_part(bench, name, analysis):
    control(bench, "The system's life").click()
    life = control(bench.estimator, "Life")
    life.label = next(label for label, _ in life.options if analysis in label)
    control(bench.estimator, "Name").value = name
    control(bench.estimator, "Save part").click()


@pytest.fixture
def bench():
    """A system whose one part is fitted to the pumps."""
    bench = bathtub.Workbench()
    control(bench, "Do they wear out?").click()
    User(bench.estimator).upload(as_file(PUMPS), "pumps.csv")
    save_part(bench, "Pump", "pumps.csv")
    control(bench, "Remove made-up parts").click()
    return bench


def part_lives(bench):
    return bench.show("SystemBuilder").to_dataframe("parts").set_index("part").mean_life.to_dict()


def test_a_second_upload_leaves_the_saved_part_as_it_was(bench):
    control(bench, "Do they wear out?").click()
    User(bench.estimator).upload(as_file(VALVES), "valves.csv")
    assert "kept as “pumps.csv: Piecewise Weibull”, and the system's part stays tied to it" in on_screen(bench)
    save_part(bench, "Valve", "valves.csv")
    assert part_lives(bench) == pytest.approx({"Pump": mean_life(PUMPS), "Valve": mean_life(VALVES)})
    assert list(bench.analyses) == ["pumps.csv: Piecewise Weibull", "valves.csv: Piecewise Weibull", "System"]


@pytest.mark.parametrize("way", ["another estimator", "code", "the same name"])
def test_no_other_way_changes_its_data(bench, way):
    if way == "another estimator":
        User(bench.show("GPHEstimator")).upload(as_file(VALVES), "valves.csv")
    elif way == "code":
        bench.show("PiecewiseWeibullEstimator").data = VALVES
    else:
        User(bench.show("PiecewiseWeibullEstimator")).upload(as_file(VALVES), "pumps.csv")
    assert bench.show("PiecewiseWeibullEstimator").data.time.tolist() == VALVES.tolist()
    assert part_lives(bench) == pytest.approx({"Pump": mean_life(PUMPS)})


def test_a_kept_part_has_its_name_and_settings_and_follows_them_still(bench):
    first = bench.show("PiecewiseWeibullEstimator")
    control(bench, "Its name").value = "Feed pumps"
    first.method = "regression"
    first.data = VALVES
    kept = bench.show("Feed pumps")
    assert kept.method == "regression"
    kept.method = "likelihood"
    assert part_lives(bench) == pytest.approx({"Pump": mean_life(PUMPS)})


def test_an_analysis_of_another_file_is_kept_though_it_is_no_part():
    bench = bathtub.Workbench()
    user = User(bench.show("GPHEstimator")).upload(as_file(PUMPS), "pumps.csv")
    assert len(bench.analyses) == 1
    user.upload(as_file(PUMPS + 1), "pumps.csv")
    assert len(bench.analyses) == 1
    user.upload(as_file(VALVES), "valves.csv")
    control(bench, "Analysis").index = 0
    assert bench.estimator.data.time.tolist() == (PUMPS + 1).tolist()


def test_data_pass_from_code_to_the_same_estimator_as_before():
    bench = bathtub.Workbench()
    smooth = bench.show("GPHEstimator")
    bench.show("PiecewiseWeibullEstimator").data = PUMPS
    assert bench.show("GPHEstimator") is smooth
    assert smooth.data.time.tolist() == PUMPS.tolist()


def test_names_are_unique_and_stay_text():
    bench = bathtub.Workbench()
    bench.add("OneShotEstimator", name="<b>$1 or $2")
    control(bench, "New analysis").click()
    control(bench, "New analysis").click()
    control(bench, "Its name").value = "<b>$1 or $2"
    assert "is in use" in on_screen(bench)
    assert "<b>$1" not in page(bench)
    assert list(bench.analyses)[2] == "Simulated tests (sample): One-shot devices (2)"
    assert "&lt;b&gt;$1 or $2" in bench.show("<b>$1 or $2").to_html()


def test_a_part_cannot_be_removed_and_any_other_can_be_brought_back(bench):
    bench.show("PiecewiseWeibullEstimator")
    control(bench, "Remove analysis").click()
    assert "A system uses this analysis as 'Pump'" in on_screen(bench)
    expected = part_lives(bench)
    control(bench, "Remove analysis").click()
    assert list(bench.analyses) == ["pumps.csv: Piecewise Weibull"]
    control(bench, "Undo removal").click()
    assert part_lives(bench) == expected


@pytest.mark.parametrize("file_name", ["valves.csv", "pumps.csv"])
def test_a_system_that_is_brought_back_has_its_parts_own_data(bench, file_name):
    control(bench, "Remove analysis").click()
    User(bench.estimator).upload(as_file(VALVES), file_name)
    control(bench, "Undo removal").click()
    assert part_lives(bench) == pytest.approx({"Pump": mean_life(PUMPS)})


def test_opening_a_file_adds_its_analyses_and_loses_none(bench):
    saved = download(bench, "Save")
    assert saved.name == "workbench.json"
    other = bathtub.Workbench()
    tests = other.show("OneShotEstimator")
    open_file(other, saved.read())
    assert tests in other.analyses.values()
    assert other.estimator.to_dataframe().equals(bench.estimator.to_dataframe())
    assert other.estimator.parts["Pump"] is other.analyses["pumps.csv: Piecewise Weibull"]


def test_an_opened_analysis_has_one_name_everywhere_though_its_own_was_in_use(bench):
    bench.show("PiecewiseWeibullEstimator")
    control(bench, "Its name").value = "Feed pumps"
    open_file(bench, download(bench, "Save").read())
    assert control(bench, "Analysis").value == "Feed pumps (2)"
    assert control(bench, "Its name").value == "Feed pumps (2)"
    assert "Feed pumps (2)" in bench.estimator.to_html()
    bench.show("System (2)")
    assert "Feed pumps (2), on pumps.csv" in on_screen(bench)


def test_a_damaged_file_changes_nothing_and_leaves_nothing_behind(bench):
    saved = download(bench, "Save").read().replace(b'"series"', b'"serial"')
    page(bench)
    before = set(_instances)
    open_file(bench, saved)
    assert "is damaged. structure must be" in on_screen(bench)
    assert len(bench.analyses) == 2
    assert set(_instances) == before
