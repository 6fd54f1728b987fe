"""Each file of tests/data/faults, taken through the import panel to its right result."""

from datetime import date

import pytest

import bathtub
from panel_support import FAULTS, User
from widget_support import run_code

# The buttons to click, and the shape and scale of the Weibull that the data then give.
WEIBULLS = {
    "entry_age.csv": ([], 2.3429, 53.263),
    "count_header.csv": ([], 2.9507, 3984.2),
    "short_headers.csv": (["Each unit failed between 'L' and 'U'"], 6.7584, 83.532),
    "left_right.csv": ([], 2.1846, 36.714),
    "bounds_with_kind.csv": ([], 1.4320, 15.607),
    "start_stop.csv": ([], 0.5219, 813.23),
    "last_inspection.csv": ([], 1.5885, 46.734),
    "running_clock.csv": (["I want the times between failures"], 2.3512, 36.105),
    "blank_mileage.csv": (["'dis' can serve as every unit's time"], 2.0772, 477.83),
    "nevada.csv": ([], 2.5913, 7.0876),
}
# The buttons to click, and what the panel then says.
LIFETIMES = {
    "maintenance_export.csv": (["The failures are the rows with"], "80 units, 40 failed, 40 suspended, 2 vendors"),
    "merged_bound.xlsx": ([], "4 units, 4 failed"),
    "blank_status.csv": (["The failures are the rows with 'DBE' or 'OTB'"], "6 units, 3 failed, 3 suspended"),
    "side_by_side.csv": (["I mean the one that starts with 'Valve'"], "3 units, 2 failed"),
    "suspension_flags.csv": ([], "5 units, 3 failed"),
}
TIMES = {
    "numbers_and_text.xlsx": [1.234, 2.345, 3.5, 4.25],
    "quoted_thousands.csv": [35, 410, 760, 1250, 3480, 12900],
}
FLEETS = {
    "planned_work.csv": (["Only the rows with 'Breakdown' are failures"], "2 failures of 2 units"),
    "word_events.csv": ([], "3 failures of 3 units"),
    "merged_labels.xlsx": ([], "of 2 units of 1 type"),
}
WITH_TESTS_OF_THEIR_OWN = {"error_cells.xlsx", "repair_log.csv", "work_orders.csv"}


def answered(name, clicks, estimator=None):
    user = User(estimator).upload_fault(name)
    for label in clicks:
        assert not user.is_folded
        user.click(label)
    assert user.is_folded, user.sees
    return user


def test_every_file_is_tried():
    tried = {*WEIBULLS, *LIFETIMES, *TIMES, *FLEETS, *WITH_TESTS_OF_THEIR_OWN}
    assert tried == {path.name for path in FAULTS.iterdir() if path.suffix != ".md"}


@pytest.mark.filterwarnings("ignore:.*distinct times:bathtub.FitWarning")  # true of a warranty chart
@pytest.mark.filterwarnings("ignore:.*beyond the oldest unit:bathtub.FitWarning")
@pytest.mark.parametrize("name", WEIBULLS)
def test_the_weibull_is_right_and_the_code_repeats_the_data(name):
    clicks, shape, scale = WEIBULLS[name]
    user = answered(name, clicks)
    life = user.estimator.result.distribution
    assert (life.shapes[0], life.scales[0]) == pytest.approx((shape, scale), rel=2e-4)
    assert run_code(user.estimator).data == user.data


@pytest.mark.parametrize("name", LIFETIMES)
def test_the_units_and_failures_are_right(name):
    clicks, summary = LIFETIMES[name]
    assert summary in answered(name, clicks).sees


@pytest.mark.parametrize("name", TIMES)
def test_the_times_are_right(name):
    assert answered(name, []).data.time.tolist() == TIMES[name]


@pytest.mark.parametrize("name", FLEETS)
def test_the_fleet_is_right(name):
    clicks, summary = FLEETS[name]
    assert summary in answered(name, clicks, bathtub.FleetEstimator()).sees


def test_a_spreadsheets_error_is_refused_by_cell():
    user = User().upload_fault("error_cells.xlsx")
    assert "Row 3, column 'upper': '#DIV/0!'" in user.sees
    assert user.data == bathtub.samples.calvin()


def test_a_repair_log_is_sent_to_the_repairs():
    bench = bathtub.Workbench()
    user = User(bench.show("GPHEstimator")).upload_fault("repair_log.csv")
    assert "a log of repairs" in user.sees
    assert "FleetEstimator" not in user.sees
    user.click("Open it under “I have a log of repairs”")
    assert isinstance(bench.estimator, bathtub.RepairEstimator)
    assert "5 failures of 3 units" in User(bench.estimator).sees


def test_the_fleet_asks_a_repair_log_for_the_length_of_a_year():
    user = User(bathtub.FleetEstimator()).upload_fault("repair_log.csv")
    user.enter("Length of a year", "365.25").click("Apply")
    assert "5 failures of 3 units" in user.sees
    assert user.is_folded


def test_work_orders_take_one_window_from_two_calendars():
    user = User(bathtub.FleetEstimator()).upload_fault("work_orders.csv")
    assert "Records begin" not in user.controls
    user.click("All units were observed over the same dates")
    user.enter("Records begin", date(2023, 1, 1)).enter("Records end", date(2024, 12, 31)).click("Apply")
    window = {"observed_from": "2023-01-01", "observed_until": "2024-12-31"}
    assert user.data == bathtub.read_fleet(FAULTS / "work_orders.csv", **window)
    assert "4 failures of 3 units" in user.sees
    assert "Records end: 2024-12-31 ✕" in user.controls
