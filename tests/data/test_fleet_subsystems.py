"""Counts by subsystem, in every layout."""

import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub import DataError, FleetCounts, read_fleet

EXPECTED = FleetCounts("all", [*"AAAABB"], [1, 1, 2, 2, 1, 1], [2, 1, 0, 1, 1, 0], subsystem=["Pump", "Radar"] * 3)
LONG = "unit,age,subsystem,failures / A,1,Pump,2 / A,1,Radar,1 / A,2,Pump,0 / A,2,Radar,1 / B,1,Pump,1 / B,1,Radar,0"
SIDE_BY_SIDE = "unit,age,Pump,Radar / A,1,2,1 / A,2,0,1 / B,1,1,0"
EACH_COLUMN = {"columns": {"failures": None}}
DATED = (
    "Ship,Date,Sub-system / A,2021-06-01,Radar / B,2021-03-01,Pump / A,2020-02-01,Pump / A,2020-09-01,Radar"
    " / A,2020-05-01,Pump"
)


def csv(text):
    return text.replace(" / ", "\n").encode()


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "Ship,Age,Sub system,Failures / A,1,Pump,2 / A,1,Radar,1 / A,2,radar ,1 / B,1,Pump,1",
        "unit,subsystem,1,2 / A,Pump,2,0 / A,Radar,1,1 / B,Pump,1, / B,Radar,0,",
        "age,subsystem,A,B / 1,Pump,2,1 / 1,Radar,1,0 / 2,Pump,0, / 2,Radar,1,",
        "unit,days,event,subsystem / B,20,Failure,Pump / A,30,Failure,Pump / A,50,Failure,Pump / B,365.25,End,"
        " / A,60,Inspection,Hull / A,90,Failure,Radar / A,400,Failure,Radar / A,730.5,End,",
    ],
)
def test_every_layout_gives_the_same_counts(text):
    data = read_fleet(csv(text))
    assert data.subset(np.lexsort((data.age, data.unit))) == EXPECTED
    assert data.failures.sum() == 5
    assert not data.warnings


def test_a_dated_log_with_a_register_and_filters():
    born = {"A": "2020-01-01", "B": "2021-01-01", "C": "2021-01-01"}
    options = {"in_service": born, "observed_until": "2021-12-31"}
    data = read_fleet(csv(DATED), **options)
    assert data.subset(data.unit != "C") == EXPECTED
    assert data.failures[data.unit == "C"].tolist() == [0]
    radar = read_fleet(csv(DATED), where={"Sub-system": "Radar"}, **options)
    assert radar == read_fleet(data, where={"subsystem": "Radar"})
    assert read_fleet(csv(DATED), where={"Ship": "B"}, **options).subsystems == ("Pump",)
    assert read_fleet(csv(DATED), ignore="Sub-system", **options).to_dataframe().equals(data.to_dataframe())
    assert bathtub.read_repairs(csv(DATED), **options).failures.sum() == 5


def test_the_subsystems_outlast_a_table_new_types_and_a_new_period():
    table = EXPECTED.to_dataframe(by_subsystem=True)
    assert read_fleet(table) == EXPECTED != read_fleet(EXPECTED.to_dataframe())
    assert read_fleet(table.assign(failures=[1, 2, 0, 1, 1, 0])) != EXPECTED
    for data in (read_fleet(EXPECTED, {"A": "tug", "B": "tug"}), read_fleet(EXPECTED, period=12)):
        pd.testing.assert_frame_equal(data.to_dataframe(by_subsystem=True).iloc[:, 1:], table.iloc[:, 1:])


def test_another_header_is_asked_about():
    source = csv(LONG.replace("subsystem", "Gear"))
    with pytest.raises(DataError, match="'Gear' names its subsystems") as refusal:
        read_fleet(source)
    assert read_fleet(source, **refusal.value.args[0].answers[0].arguments) == EXPECTED


def followed(source, meaning, **arguments):
    """Return the data, once the refusal's answer with those words is followed."""
    with pytest.raises(DataError) as refusal:
        read_fleet(source, **arguments)
    (answer,) = (each for each in refusal.value.args[0].answers if meaning in each.meaning)
    return read_fleet(source, **arguments | answer.arguments)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (SIDE_BY_SIDE, "each counts one subsystem"),
        ("unit,age,Pump,Radar,Total,Cost,Year / A,1,2,1,3,9,2001 / A,2,0,1,1,8,2002 / B,1,1,0,1,7,2005", "each counts"),
        ("unit,age,Hours,Pump,Radar / A,1,900,2,1 / A,2,800,0,1 / B,1,700,1,0", "each counts"),
        (LONG.replace("subsystem", "System").replace("unit", "Hull no"), "names the units"),
        ("unit,Gear,1,2 / A,Pump,2,0 / A,Radar,1,1 / B,Pump,1, / B,Radar,0,", "names its subsystems"),
        ("age,Gear,A,B / 1,Pump,2,1 / 1,Radar,1,0 / 2,Pump,0, / 2,Radar,1,", "names its subsystems"),
        ("age,System,A,B / 1,Pump,2,1 / 1,Radar,1,0 / 2,Pump,0, / 2,Radar,1,", "each is one unit's"),
    ],
)
def test_subsystems_that_no_header_announces_are_asked_about(text, meaning):
    data = followed(csv(text), meaning)
    assert data.subset(np.lexsort((data.age, data.unit))) == EXPECTED


def test_subsystems_may_be_numbered():
    text = LONG.replace("subsystem", "ATA").replace("Pump", "29").replace("Radar", "34")
    assert followed(csv(text), "names its subsystems").subsystems == ("29", "34")


@pytest.mark.parametrize("name", ["Engine", "Power", "Running gear", "Life support", "Data record", "Failures (radar)"])
def test_no_subsystem_is_dropped_for_its_name(name):
    data = read_fleet(csv(SIDE_BY_SIDE.replace("Pump", name)), **EACH_COLUMN)
    assert (data.subsystems, data.failures.tolist(), data.warnings) == ((name, "Radar"), [3, 1, 1], ())


def test_columns_that_add_up_to_the_failures_are_their_subsystems():
    text = "unit,age,Pump,Radar,failures / A,1,2,1,3 / A,2,,1,1 / B,1,1,,1 / B,2,4,,"
    assert read_fleet(csv(text)) == EXPECTED
    assert read_fleet(csv(text), where={"subsystem": "Radar"}).failures.tolist() == [1, 1, 0]
    assert not read_fleet(csv(text.replace("2,1,3", "2,1,4"))).subsystems


def test_failures_that_are_read_in_part_get_a_warning():
    source = csv("unit,age,Repairs,Leaks / A,1,2,1 / A,2,0,1 / B,1,1,0")
    (warning,) = read_fleet(source).warnings
    assert "not those under 'Leaks'" in warning
    assert read_fleet(source, **warning.answers[0].arguments).failures.tolist() == [3, 1, 1]
    assert not read_fleet(source, **warning.answers[1].arguments).warnings
    assert not read_fleet(csv("unit,age,failures,Critical failures / A,1,2,1 / A,2,0,0")).warnings


def test_a_bad_or_blank_count_among_the_columns_is_not_passed_over():
    with pytest.raises(DataError, match="Row 3 under 'Pump'"):
        read_fleet(csv(SIDE_BY_SIDE.replace("2,0", "2,-1")), **EACH_COLUMN)
    (warning,) = read_fleet(csv(SIDE_BY_SIDE.replace("0", "")), **EACH_COLUMN).warnings
    assert "write 0 there" in warning


def test_a_log_whose_systems_were_taken_for_the_units_gets_a_warning():
    source = csv(DATED.replace("Ship", "Aircraft").replace("Sub-system", "System"))
    options = {"in_service": "2020-01-01", "observed_until": "2021-12-31"}
    (warning,) = (each for each in read_fleet(source, **options).warnings if "may name the units" in each)
    data = read_fleet(source, **options, **warning.answers[0].arguments)
    assert (set(data.unit), set(data.subsystems)) == ({"A", "B"}, {"Pump", "Radar"})


def test_a_blank_count_leaves_the_whole_unit_unobserved_and_a_blank_label_is_kept():
    data = FleetCounts("x", "A", [1, 1, 2, 2], [2, 1, np.nan, 4], subsystem=["Pump", None] * 2)
    assert (data.age.tolist(), data.subsystems) == ([1], ("Pump", "Not stated"))
    assert read_fleet(csv("age,subsystem,A,B / 1,Pump,2,1 / 1,Radar,1,")).unit.tolist() == ["A"]


def test_running_totals_are_undone_for_each_subsystem():
    assert (
        read_fleet(csv(LONG.replace("A,2,Pump,0 / A,2,Radar,1", "A,2,Pump,2 / A,2,Radar,2")), cumulative=True)
        == EXPECTED
    )


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        (f"{LONG} / B,2,Pump,3", None, "no row for 'Radar'"),
        (f"{LONG} / B,2,Pump,3", {"subsystem": "Radar"}, "left those ages out"),
        (
            f"{LONG} / B,2,Pump,3 / B,2,Radar,0 / A,1,Ship,3 / A,2,Ship,1 / B,1,Ship,1 / B,2,Ship,3",
            None,
            "counted twice",
        ),
    ],
)
def test_what_would_bias_the_totals_gets_a_warning(text, where, words):
    (warning,) = read_fleet(csv(text), where=where).warnings
    assert words in warning


def test_contradictory_rows_are_refused():
    with pytest.raises(DataError, match="'Pump' stands twice"):
        read_fleet(csv(f"{LONG} / A,1,Pump,3"))
    with pytest.raises(DataError, match="exposure of the whole unit"):
        FleetCounts("x", "A", 1, [1, 2], [1, 0.5], subsystem=["Pump", "Radar"])
