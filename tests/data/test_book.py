"""A data book's table, as people save it, comes out as the entries that were meant."""

import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bathtub
from bathtub import BookEvidence, DataError, RateEvidence, read_data_book

RUNS = RateEvidence(
    ["A", "B", "Book"], [1, 4, None], [9000, 12500, None], None, [None, None, 2e-4], [None, None, 3], unit="h"
)
STARTS = RateEvidence(["A", "B"], [0, 2], demands=[300, 250])
LEAKS = RateEvidence(["A", "B"], [3, 0], [40000, 8000], unit="h")
MEANT = BookEvidence({("Pump", "stops"): RUNS, ("Pump", "no start"): STARTS, ("Valve", "leaks"): LEAKS})

TWO_COLUMNS = """component,failure mode,source,failures,exposure (h),demands,median,error factor
Pump,stops,A,1,9000,,,
Pump,stops,B,4,12500,,,
Pump,stops,Book,,,,0.0002,3
Pump,no start,A,0,,300,,
Pump,no start,B,2,,250,,
Valve,leaks,A,3,40000,,,
Valve,leaks,B,0,8000,,,
"""
WITH_UNITS = """Equipment,Mode,Plant,Failures,Exposure,Unit,Median,EF
Pump,stops,A,1,9000,Hours,,
Pump,stops,B,4,12500,h,,
Pump,stops,Book,,,,0.0002,3
Pump,no start,A,0,300,Demands,,
Pump,no start,B,2,250,per demand,,
Valve,leaks,A,3,40000,/operating hr,,
Valve,leaks,B,0,8000,hours,,
"""
IN_BLOCKS = """Plant reliability data, 2024

Component;Failure mode;Source;Failures;Hours or demands;Basis;Median;Error factor
Pump;stops;A;1;9.000;hours;;
;;B;4;12.500;;;
;;Total;5;21.500;;;
;;Book;;;;0,0002;3
;no start;A;0;300;demands;;
;;B;2;250;;;
Valve;leaks;A;3;40.000;hours;;
;;B;0;8.000;;;
"""


def frame(text):
    return pd.read_csv(io.StringIO(text))


def workbook(text):
    file = io.BytesIO()
    frame(text).set_index(["component", "failure mode", "source"]).to_excel(file)  # which merges the headings
    return file.getvalue()


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (TWO_COLUMNS.encode(), {}),
        (TWO_COLUMNS.replace(",", "\t").encode("utf-16"), {}),
        (TWO_COLUMNS.replace("Pump,stops,B", "PUMP ,Stops,B").encode(), {}),
        (frame(TWO_COLUMNS), {}),
        (workbook(TWO_COLUMNS), {}),
        (WITH_UNITS.encode(), {}),
        (frame(WITH_UNITS), {}),
        (WITH_UNITS.replace("Exposure,Unit", "Service,Kind").encode(), {"columns": {"exposure": "Service"}}),
        (IN_BLOCKS.encode(), {"decimal": ","}),
        (MEANT.to_dataframe(), {"unit": "h"}),
    ],
    ids=range(10),
)
def test_every_layout_gives_the_same_entries(source, options):
    book = read_data_book(source, **options)
    assert book == MEANT
    assert book.warnings == ()


def test_a_filter_keeps_the_rows_below_a_name():
    book = read_data_book(IN_BLOCKS.encode(), decimal=",", where={"component": "Valve"})
    assert book.entries == {("Valve", "leaks"): LEAKS}


def test_a_column_headed_unit_may_still_name_the_plants():
    book = read_data_book(b"component,unit,failures,exposure\npump,Kori 1,1,9\npump,Kori 2,4,12\n")
    assert book.entries["pump", ""].source.tolist() == ["Kori 1", "Kori 2"]


def test_each_entry_keeps_its_own_unit_and_handbooks_are_converted_to_it():
    book = read_data_book(
        b"component,failures,exposure,uom,median (per 1e6 h),ef\n"
        b"pump,1,9000,h,,\npump,,,,20,3\ntank,1,30,years,,\ntank,,,,2,3\n"
    )
    assert [(each.unit, each.median[1]) for each in book.entries.values()] == [
        ("h", pytest.approx(20e-6)),
        ("years", pytest.approx(2e-6 * 24 * 365.25)),
    ]
    assert read_data_book(book.to_dataframe()) == book


def test_a_handbook_alone_is_per_demand_only_if_its_row_says_so():
    stated = read_data_book(b"component,per,median,ef\nrelay,demand,1e-4,10\nfan,hour,1e-5,3\n")
    assert [(each.per_demand, each.unit) for each in stated.entries.values()] == [(True, None), (False, "h")]
    unstated = read_data_book(f"{TWO_COLUMNS}Relay,sticks,Book,,,,1e-4,10\n".encode())
    assert "taken as rates in time" in unstated.entries["Relay", "sticks"].warnings[0]


@pytest.mark.parametrize(
    ("rows", "key", "problem"),
    [
        ("Fan,stops,A,two,100,h,,", ("Fan", "stops"), "Row 9, column 'Failures': 'two' is not a number"),
        ("Fan,stops,A,1,#DIV/0!,h,,", ("Fan", "stops"), "spreadsheet's error"),
        ("Fan,stops,A,1,0,h,,", ("Fan", "stops"), "Row 9, column 'Exposure': zero says nothing"),
        ("Fan,stops,A,9,5,demands,,", ("Fan", "stops"), "more failures than demands"),
        ("Fan,stops,A,1,5,h,,\nFan,stops,A,2,5,h,,", ("Fan", "stops"), "Row 10, column 'Plant': 'A' is named twice"),
        ("Fan,stops,A,1,5,h,,\nFan,stops,B,2,5,demands,,", ("Fan", "stops"), "not the unit of this entry's other rows"),
        ("Fan,stops,A,1,5,d,,", ("Fan", "stops"), "days or for demands"),
        ("Fan,stops,A,1,5,laps,,", ("Fan", "stops"), "'laps' is no known unit"),
        ("Fan,stops,A,1,5,,,", ("Fan", "stops"), "the unit is missing"),
        (",stops,C,1,5,h,,", ("", "stops"), "may be missing from another entry"),
        ("Pump,,C,1,5,h,,", ("Pump", ""), "may be missing from another entry"),
        ("#REF!,stops,C,1,5,h,,", ("#REF!", "stops"), "may be missing from another entry"),
    ],
)
def test_a_bad_entry_is_named_and_costs_no_other(rows, key, problem):
    book = read_data_book(f"{WITH_UNITS}{rows}\n".encode())
    assert book.readable == MEANT.readable
    assert problem in book.entries[key]
    assert problem in book.warnings[0]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["7", "7", "x", "-1", "", "1,5"]), min_size=1, max_size=8))
def test_just_the_entries_with_a_bad_count_are_set_aside(counts):
    rows = "".join(f"part {n};A;1;2,5\npart {n};B;{count};1.250\n" for n, count in enumerate([*counts, "7"]))
    book = read_data_book(f"component;source;failures;exposure\n{rows}".encode())
    assert [isinstance(each, str) for each in book.entries.values()] == [count != "7" for count in [*counts, "7"]]
    assert all(each.size.tolist() == [2.5, 1250] for each in book.readable.values())


def test_demands_do_not_pass_for_an_unknown_unit_of_time():
    book = read_data_book(b"component,failures,exposure,kind\nfan,1,90,Std\nfan,2,80,Std\nvalve,1,50,demands\n")
    assert book.entries["valve", ""].per_demand
    assert "'Std' is no known unit" in book.entries["fan", ""]


def test_an_unlabelled_total_within_an_entry_is_doubted():
    book = read_data_book(f"{TWO_COLUMNS}Valve,leaks,Fleet,3,48000,,,\n".encode())
    assert "'Fleet' has the failures and the exposure of all the others" in book.entries["Valve", "leaks"].warnings[0]


def test_an_answer_adds_to_the_users_own_arguments():
    table = WITH_UNITS.replace("Exposure", "Service").encode()
    with pytest.raises(DataError, match="Cannot find the evidence") as refusal:
        read_data_book(table, ignore=["Median", "EF"], where={"Plant": ["A", "B"]})
    assert refusal.value.args[0].answers[0].arguments == {"columns": {"failures": ..., "exposure": ...}}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"component,failures,exposure\npump,x,9\nvalve,1,0\n", "Row 2, column 'failures'"),
        (b"component;failures;exposure\npump;1;1,250\nvalve;1;2,375\n", "decimal mark or a thousands separator"),
        (bathtub.samples.simulated_pumps().to_dataframe(), "read_lifetimes"),
        (bathtub.samples.calvin(), "LifetimesEstimator"),
    ],
    ids=range(4),
)
def test_a_fault_of_the_whole_table_is_refused(source, message):
    with pytest.raises(DataError, match=message):
        read_data_book(source)


@pytest.mark.parametrize("entries", [{}, [RUNS], {"Pump": RUNS}, {("Pump", ""): 3}, {("Pump", ""): "A bad cell."}])
def test_entries_of_the_wrong_shape_are_refused(entries):
    with pytest.raises(DataError):
        BookEvidence(entries)


@pytest.mark.parametrize("centre", ["Mean", "Median"])
def test_a_unit_of_time_in_a_header_never_converts_a_probability_on_demand(centre):
    text = f"component,source,failures,Exposure (h),demands,{centre} (per year),EF\n"
    text += "Pump,A,1,9000,,,\nPump,Book,,,,8.766,3\nValve,A,1,,300,,\nValve,Book,,,,0.003,3\n"
    book = read_data_book(text.encode())
    values = [getattr(entry, centre.lower())[1] for entry in book.entries.values()]
    assert values == pytest.approx([1e-3, 0.003])
    assert "read as a probability on demand" in book.warnings[0]


@pytest.mark.parametrize(
    ("row", "problem"), [("0.3,3,per year", "not the unit of the records"), ("0.3,,", "error factor is missing")]
)
def test_a_bad_handbook_mean_costs_only_its_own_entry(row, problem):
    text = "component,source,failures,Exposure (h),mean,EF,Basis\n"
    text += f"Pump,A,1,9000,,,\nPump,Book,,,{row}\nValve,A,1,5000,,,hours\n"
    pump, valve = read_data_book(text.encode()).entries.values()
    assert problem in pump
    assert valve == RateEvidence(["A"], [1], [5000], unit="h")


def test_every_entry_keeps_its_attributes_whatever_its_unit_and_through_a_filter():
    text = b"component,source,failures,exposure,unit,Climate\n"
    text += b"Pump,A,1,10,years,wet\nPump,B,5,10,years,dry\nValve,A,2,100,demands,wet\nValve,C,2,90,demands,wet\n"
    book = read_data_book(text)
    assert [note.split()[0] for note in book.notes] == ["Kept"]
    valves = read_data_book(book, where={"component": "Valve"})
    assert valves.entries["Valve", ""].attributes["Climate"].to_dict() == {"A": "wet", "C": "wet"}
