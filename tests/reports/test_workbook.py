import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bathtub
from bathtub import samples
from bathtub.context import supervised
from bathtub.fitting.calls import Call, with_call
from bathtub.reports import sheets
from bathtub.reports.contents import Report
from bathtub.reports.csv import csv_bytes
from bathtub.reports.workbook import workbook_bytes
from report_support import KINDS, MARKUP, OwnResult, result_of

pytestmark = pytest.mark.usefixtures("quiet_fits")

TEXTS = ["=1+1", "{=SUM(A1)}", "https://example.invalid", "mailto:a@b.invalid", "007", "<r>&</r>", MARKUP]
RANDOM = np.random.default_rng(0).weibull(2, 50)  # some of these need all of 17 digits


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(Report.of(result))))


def rows(sheet):
    return list(sheet.values)[1:]


@pytest.mark.parametrize("kind", KINDS)
def test_every_workbook_has_the_answer_and_exactly_the_numbers_of_the_tables(kind):
    result = result_of(kind)
    book = opened(result)
    first, *middle, last = book.sheetnames
    assert (first, last) == ("answer", "settings")
    assert [name for name in middle if not name.startswith("data")] == list(result.table_names)
    assert rows(book["answer"])[0] == ("Answer", result.describe())
    assert all(("Warning", warning) in rows(book["answer"]) for warning in result.warnings)
    for name in result.table_names:
        table = result.to_dataframe(name)
        written = pd.DataFrame(rows(book[name]), columns=table.columns)
        numeric = table.select_dtypes(["number", "bool"]).columns
        np.testing.assert_array_equal(written[numeric].astype(float), table[numeric].astype(float))


def test_headers_are_words_and_stay_in_view():
    sheet = opened(result_of("piecewise"))["curve"]
    header = sheet["F1"]
    assert header.value == "Cumulative hazard"
    assert header.font.bold
    assert sheet.freeze_panes == "A2"
    assert sheet.column_dimensions["F"].width > len(header.value)


@pytest.mark.parametrize(
    ("read", "data"),
    [
        (bathtub.read_lifetimes, samples.nelson_group6()),
        (bathtub.read_lifetimes, bathtub.Lifetimes(RANDOM, RANDOM < 1, entry=RANDOM / 3, unit="1000 km")),
        (bathtub.read_lifetimes, bathtub.Lifetimes(RANDOM[: len(TEXTS)], group=TEXTS, mode=TEXTS[::-1], unit="h")),
        (bathtub.read_lifetimes, bathtub.Lifetimes.from_intervals([0, 1, 2, 5], [1, 2, None, 5], [2, 5, 13, 1.5])),
        (bathtub.read_fleet, samples.simulated_fleet()),
        (bathtub.read_fleet, bathtub.FleetCounts("tug", ["1", "1", "02"], [0.5, 1.5, 0.5], [1, 2, 3], [1, 0.5, 2])),
        (bathtub.read_one_shot, samples.simulated_one_shot()),
        (bathtub.read_rates, samples.boeing720()),
        (
            bathtub.read_rates,
            bathtub.RateEvidence(
                ["ours", "book"], [1, None], None, [90, None], [None, 0.01], [None, 3], weight=[1, 0.5]
            ),
        ),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_data_sheet_reads_back_as_equal_data_with_no_warning(read, data):
    result = with_call(OwnResult(tables={}), Call("fit", data, {}, {}))
    again = read(workbook_bytes(Report.of(result)), sheet="data")
    assert again == data
    assert again.warnings == ()


def test_a_system_has_a_sheet_for_each_parts_data_under_a_name_that_excel_allows():
    long = "Main feedwater pump of the north train, "
    names = ["a/b", "A?B", f"{long}1 of 22", f"{long}2 of 22", "🔧" * 20, "seal'"]
    parts = {name: bathtub.fit_phase_type([1, 2, 3 + index], 1) for index, name in enumerate(names)}
    content = workbook_bytes(Report.of(bathtub.analyse_system(parts)))
    book = openpyxl.load_workbook(io.BytesIO(content))
    data_sheets = [name for name in book.sheetnames if name.startswith("data ")]
    pointers = [text for item, text in rows(book["answer"]) if item == "Data"]
    for (name, fit), sheet, pointer in zip(parts.items(), data_sheets, pointers, strict=True):
        assert len(sheet.encode("utf-16-le")) <= 2 * 31
        assert bathtub.read_lifetimes(content, sheet=sheet) == fit.data
        assert pointer.startswith(name)
        assert f"“{sheet}”" in pointer


def test_a_data_books_sheet_compiles_to_the_same_book():
    table = b"component,site,failures,exposure (h)\npump,x,1,9\npump,y,4,12\nvalve,x,2,25\nfan,x,1,1\n"
    book = bathtub.compile_data_book(table, where={"component": ["pump", "valve"]}, accuracy=1)
    again = bathtub.compile_data_book(workbook_bytes(Report.of(book)), sheet="data", accuracy=1)
    pd.testing.assert_frame_equal(again.to_dataframe(), book.to_dataframe())


def test_text_stays_text_and_too_long_a_text_is_cut():
    table = pd.DataFrame({"=a": [*TEXTS, "x" * 40_000]})
    book = opened(OwnResult(tables={"settings": table}))
    assert book.sheetnames == ["answer", "settings 2", "settings"]
    cells = book["settings 2"]["A"]
    assert [cell.value for cell in cells] == ["=a", *TEXTS, "x" * 32_766 + "…"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_settings_keep_their_numbers_and_their_names():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(Report(result_of("fleet"), "", labels={"knots": "Bends"}))))
    assert ("Bends", 2, "5", "knots") in rows(book["settings"])
    assert rows(book["settings"])[0][:2] == ("Version", f"bathtub {bathtub.__version__}")


def test_a_table_longer_than_a_sheet_runs_on(monkeypatch):
    monkeypatch.setattr(sheets, "_MOST_ROWS", 4)
    book = opened(OwnResult(tables={"long": pd.DataFrame({"row": range(9)})}))
    assert [row for name in ("long", "long 2", "long 3") for (row,) in rows(book[name])] == list(range(9))


def test_a_long_workbook_can_be_abandoned_within_a_sheet():
    checkpoints = []

    def stop_late():
        checkpoints.append(None)
        if len(checkpoints) == 10:
            raise InterruptedError

    with supervised(stop_late), pytest.raises(InterruptedError):
        opened(OwnResult(tables={"long": pd.DataFrame({"row": range(20_000)})}))


def test_csv_has_a_byte_order_mark_and_no_formula():
    table = pd.DataFrame({"=a": ["=1+1", " @b", "펌프"], "n": [-1, 2, 0.1 + 0.2]})
    assert csv_bytes(table).decode() == "\ufeff'=a,n\n'=1+1,-1.0\n' @b,2.0\n펌프,0.30000000000000004\n"
