"""Small files with the structure of real ones, each of which stands for a way to misread a table."""

import datetime
from pathlib import Path

import pandas as pd
import pytest

import bathtub
from advice_support import follow, messages
from bathtub import DataError, Lifetimes, read_fleet, read_lifetimes, read_one_shot, read_rates, read_repairs
from support import ROOT, public
from workbook_files import KINDS, Formula, Tab, workbook

FAULTS = Path(__file__).parent / "faults"
REASONS = {"columns": {"failed": "Removal Reason"}}


def weibull(data):
    life = bathtub.fit_piecewise_weibull(data, segments=1).distribution
    return life.shapes[0], life.scales[0]


@pytest.mark.parametrize(
    ("name", "answers", "units", "failures", "shape", "scale"),
    [
        ("entry_age", [], 40, 12, 2.3429, 53.263),
        ("count_header", [], 26, 8, 2.9507, 3984.2),
        ("short_headers", ["between 'L' and 'U'"], 6, 4, 6.7584, 83.532),
        ("left_right", [], 93, 23, 2.1846, 36.714),
        ("bounds_with_kind", [], 100, 9, 1.4320, 15.607),
        ("start_stop", [], 5, 3, 0.5219, 813.23),
        ("last_inspection", [], 30, 16, 1.5885, 46.734),
        ("running_clock", ["times between failures"], 25, 19, 2.3512, 36.105),
        ("blank_mileage", ["'dis'"], 7, 3, 2.0772, 477.83),
        ("nevada", [], 700, 32, 2.5913, 7.0876),
    ],
)
@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_the_reference_weibulls(name, answers, units, failures, shape, scale):
    data = follow(read_lifetimes, FAULTS / f"{name}.csv", *answers)
    assert (data.units, data.failures, data.warnings) == (units, failures, ())
    assert weibull(data) == pytest.approx((shape, scale), rel=1e-4)


def test_a_repair_log_is_no_sample_of_lives():
    with pytest.raises(DataError, match=r"log of repairs.*read_repairs or read_fleet.*FleetEstimator"):
        read_lifetimes(FAULTS / "repair_log.csv")
    assert read_repairs(FAULTS / "repair_log.csv").describe() == "5 failures of 3 units"
    counts = follow(read_fleet, FAULTS / "repair_log.csv", "that length", period=365)
    assert (counts.failures.sum(), len(counts.units)) == (5, 3)
    assert counts.exposure.sum() == pytest.approx((700 + 650 + 720) / 365)


@pytest.mark.parametrize("read", [read_fleet, read_repairs])
def test_planned_work_is_no_failure(read):
    path = FAULTS / "planned_work.csv"
    assert "'work'" in read(path).warnings[0]
    for data in (read(path, where={"work": "Breakdown"}), follow(read, path, "only the rows with 'Breakdown'")):
        assert (data.failures.sum(), len(data.units), data.warnings) == (2, 2, ())


def test_a_maintenance_export():
    path = FAULTS / "maintenance_export.csv"
    data = follow(read_lifetimes, path, "the failures are")
    assert (data.units, data.failures, data.warnings) == (80, 40, ())
    assert (data.modes, data.groups) == (("Seal leak", "Bearing seized"), ("Borg", "Acme"))
    assert read_lifetimes(path, failure_codes=["seal leak", "Bearing seized"]) == data
    for arguments in ({}, REASONS):
        with pytest.raises(DataError, match=r"No row has 'Bearing siezed'.*Did you mean 'Bearing seized'"):
            read_lifetimes(path, failure_codes=["Seal leak", "Bearing siezed"], **arguments)


def test_workbook_cells_keep_their_errors_merges_and_types():
    with pytest.raises(DataError, match=r"Row \d+, column .*#DIV/0!"):
        read_lifetimes(FAULTS / "error_cells.xlsx")
    assert read_lifetimes(FAULTS / "merged_bound.xlsx").failures == 4
    assert read_lifetimes(FAULTS / "numbers_and_text.xlsx").time.tolist() == [1.234, 2.345, 3.5, 4.25]
    fleet = read_fleet(FAULTS / "merged_labels.xlsx")
    assert (len(fleet.units), len(fleet.types)) == (2, 1)


@pytest.mark.parametrize("names", [("L", "R"), ("left censored", "right censored"), ("-1", "0")])
def test_other_names_for_left_and_right(names):
    text = (FAULTS / "left_right.csv").read_text().replace("Left", names[0]).replace("Right", names[1])
    assert read_lifetimes(text) == read_lifetimes(FAULTS / "left_right.csv")


def test_a_failure_code_does_not_make_a_censored_time_exact():
    assert read_lifetimes(FAULTS / "left_right.csv", failure_codes=["Left"]) == read_lifetimes(
        FAULTS / "left_right.csv"
    )


def test_a_start_and_a_stop_with_no_blank_are_a_question():
    text = "Start,Stop,Censored\n0,50,False\n50,200,False\n200,700,True\n"
    assert follow(read_lifetimes, text, "observed from") == Lifetimes([50, 200, 700], [1, 1, 0], entry=[0, 50, 200])
    assert follow(read_lifetimes, text, "between") == Lifetimes.from_intervals([0, 50, 700], [50, 200, None])
    assert follow(read_lifetimes, text, "was new") == Lifetimes([50, 150, 500], [1, 1, 0])


@pytest.mark.parametrize("name", ["blank_status", "blank_mileage"])
def test_no_advice_drops_the_survivors(name):
    (message,) = messages(read_lifetimes, FAULTS / f"{name}.csv")
    assert "remove" not in message.casefold()
    assert not any("where" in answer.arguments for answer in message.answers)


def test_blank_statuses_are_suspensions_once_the_failures_are_named():
    data = follow(read_lifetimes, FAULTS / "blank_status.csv", "the failures are")
    assert (data.failures, data.units, data.warnings) == (3, 6, ())


def test_tables_side_by_side():
    path = FAULTS / "side_by_side.csv"
    valves = Lifetimes([300, 520, 410], [1, 0, 1])
    assert follow(read_lifetimes, path, "'Valve'") == valves
    assert read_lifetimes(path, columns={"time": "Valve"}) == valves
    assert read_lifetimes(path, columns={"time": "Valve", "censored": "Censored"}) == valves
    assert read_lifetimes(path, columns={"time": 2, "censored": 3}) == valves
    assert follow(read_lifetimes, path, "'Pump'") == Lifetimes([110, 240, 95, 400, 180], [1, 0, 1, 1, 1])


def test_ordinary_files():
    assert read_lifetimes(FAULTS / "suspension_flags.csv") == Lifetimes([45, 110, 150, 190, 80], [0, 1, 1, 0, 1])
    assert read_lifetimes(FAULTS / "quoted_thousands.csv") == Lifetimes([35, 410, 760, 1250, 3480, 12900])
    for read in (read_repairs, read_fleet):
        log = read(FAULTS / "word_events.csv")
        assert (log.failures.sum(), len(log.units), log.warnings) == (3, 3, ())


def test_work_orders_with_one_window():
    window = {"observed_from": "2023-01-01", "observed_until": "2024-12-31"}
    log = follow(read_repairs, FAULTS / "work_orders.csv", "same dates", **window)
    assert (log.unit.tolist(), log.time.tolist()) == (["P-1", "P-1", "P-2", "P-3"], [31, 443, 130, 548])
    assert (set(log.end), log.warnings) == ({730}, ())
    counts = read_fleet(FAULTS / "work_orders.csv", **window)
    assert (counts.failures.tolist(), set(counts.exposure)) == ([1, 1, 1, 0, 0, 1], {1})
    assert "not how a unit ages" in counts.warnings[0]


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbooks_durations_and_computed_counts(kind):
    rows = [["time", "count"], [datetime.timedelta(hours=36.5), 0.07 * 100], [datetime.timedelta(hours=1200), 3]]
    assert read_lifetimes(workbook(kind, Data=Tab(rows))) == Lifetimes([36.5, 1200], count=[7, 3], unit="h")
    rows = [["age", "tested", "failed"], [1, 100, 0.07 * 100]]
    assert read_one_shot(workbook(kind, Data=Tab(rows))).failed.tolist() == [7]


@pytest.mark.parametrize("kind", KINDS)
def test_a_bare_day_number_in_a_workbook_of_1904(kind):
    day_number = (datetime.date(2020, 3, 15) - datetime.date(1904, 1, 1)).days
    rows = [["in service", "failure date"], [datetime.date(2020, 1, 2), day_number]]
    assert read_lifetimes(workbook(kind, from_1904=True, Data=Tab(rows))).time.tolist() == [73]


def test_a_formula_with_no_value_is_no_suspension():
    rows = [["lower", "upper"], [10, 20], [20, Formula("=A3+10")]]
    with pytest.raises(DataError, match="Row 3, column 'upper'"):
        read_lifetimes(workbook("xlsx", Data=Tab(rows)))


@pytest.mark.parametrize("label", ["80 ℃", "12 ㎡", "👩‍🔧 crew", "Ｐｕｍｐ", "007", "1.10", "ﬁlter", "x²"])
@pytest.mark.parametrize("form", ["text", "xlsx"])
def test_a_label_comes_back_as_typed(label, form):
    rows = [["time", "group"], [5, label], [6, "other"]]
    source = workbook(form, Data=Tab(rows)) if form == "xlsx" else "".join(f"{a},{b}\n" for a, b in rows).encode()
    assert read_lifetimes(source).groups == (label, "other")


def test_cells_and_units_as_people_type_them():
    assert read_lifetimes('time,count\n5,"1,200"\n6,3\n').units == 1203
    assert read_lifetimes("time\n120 h\n340 h\n") == Lifetimes([120, 340], unit="h")
    assert read_rates("source,failures,exposure\n,,years\na,1,5\n").unit == "years"
    tests = read_one_shot("age,tested,failed\n(years),pcs,pcs\n5,20,1\n")
    assert (tests.unit, tests.tested.tolist()) == ("years", [20])
    assert read_fleet("type,unit,age,failures\nFrigate,a,1,2\nfrigate,a,2,3\nfrigate,b,1,0\n").types == ("Frigate",)


@pytest.mark.parametrize("words", [("F", "S"), ("failed", "suspended"), ("Failure", "Still running")])
@pytest.mark.parametrize("header", ["x", "Type", "Remarks", "Ergebnis"])
def test_words_settle_the_status_under_any_header(header, words):
    data = read_lifetimes(f"time,{header}\n5,{words[0]}\n6,{words[1]}\n")
    assert (data, data.warnings) == (Lifetimes([5, 6], [1, 0]), ())


READER_OF = {
    read_lifetimes: "aarset armature_bars ball_bearings bearing_cage device_g excavator_teeth ic_lfp1370 "
    "meeker_escobar_30 power_transformer shock_absorbers snubber warranty_returns rocket_motors turbine_wheels",
    read_repairs: "halfbeak valve_seats",
    read_fleet: "navy_failure_count",
    read_rates: "nureg6823_scrams pumps_bugs rat_tumours",
    read_one_shot: "rocket_motors turbine_wheels",
}


@pytest.mark.parametrize(("read", "name"), [(read, name) for read in READER_OF for name in READER_OF[read].split()])
def test_public_data_raise_no_doubt(read, name):
    assert read(public(name)).warnings == ()


@pytest.mark.parametrize(
    "path", sorted((ROOT / "src/bathtub/data/sample_sets").glob("*.csv")), ids=lambda path: path.stem
)
def test_the_sample_sets_raise_no_doubt(path):
    assert getattr(bathtub.samples, path.stem)().warnings == ()


def test_the_power_transformers_enter_late():
    data = read_lifetimes(public("power_transformer"))
    assert data.entry.tolist() == pd.read_csv(public("power_transformer")).entry.tolist()
    assert weibull(data) == pytest.approx((3.465972, 81.443), rel=1e-5)


@pytest.mark.parametrize("header", ["% failed", "Failed (%)", "Percent failed"])
def test_percentages_of_those_tested_are_no_counts(header):
    text = f"age,tested,{header}\n5,20,0\n10,20,10\n15,30,13.3\n"
    assert read_one_shot(text).failed.tolist() == [0, 2, 4]
    with pytest.raises(DataError, match=r"Row 3.*no whole number"):
        read_one_shot(text.replace(",10\n", ",12\n"))


@pytest.mark.parametrize(
    ("exposure", "rate", "factor"),
    [
        ("h", "per year", 1 / 8766),
        ("years", "/h", 8766),
        ("h", "FIT", 1e-9),
        ("kh", "per million hours", 1e-3),
        ("h", "1/h", 1),
    ],
)
def test_a_handbooks_rate_takes_the_unit_of_the_exposure(exposure, rate, factor):
    data = read_rates(f"failures,Exposure ({exposure}),Median ({rate}),EF\n3,900,,\n,,0.5,10\n")
    assert (data.median[1], data.warnings) == (pytest.approx(0.5 * factor), ())


@pytest.mark.parametrize("kind", KINDS)
def test_a_merged_count_and_a_sheet_of_survivors_are_doubted(kind):
    rows = [["time", "count"], [5, 1], [6, 40], [7, None]]
    assert (
        "once for each of its rows" in read_lifetimes(workbook(kind, Data=Tab(rows, merges=[(2, 1, 3, 1)]))).warnings[0]
    )
    book = workbook(kind, Failures=Tab([["time"], [5], [6]]), Suspensions=Tab([["time"], [9], [9]]))
    assert "'Suspensions'" in read_lifetimes(book, sheet="Failures").warnings[0]
