"""A workbook's cells keep their types, errors and merges, in every format."""

import contextlib
import datetime
import io
import random
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from bathtub import DataError, Lifetimes, read_fleet, read_lifetimes
from bathtub.data.advice import advice_of
from bathtub.data.reading.cells import BrokenCell, StoredNumber, is_broken
from bathtub.data.reading.workbook import book as book_module
from bathtub.data.reading.workbook import choose_sheet, unpacked
from workbook_files import KINDS, LAST_ROW, Error, Formula, Tab, workbook

FAULTS = Path(__file__).parent / "faults"
HEADERS = {"time", "failed", "lower", "upper", "unit", "type", "age", "failures"}
TABLE = [["time", "failed"], [10, 1], [20, 0], [30, 1]]
TABLE_AS_TEXT = [["time", "failed"], ["10", "1"], ["20", "0"], ["30", "1"]]
LIVES = Lifetimes([10, 20, 30], [1, 0, 1])

every_kind = pytest.mark.parametrize("kind", KINDS)


def is_header(cell):
    return cell.casefold() in HEADERS


def chosen(content, sheet=None):
    return choose_sheet(unpacked(content), sheet, is_header)


def sheet_of(kind, rows, **features):
    return chosen(workbook(kind, Data=Tab(rows, **features)))


def cells(sheet):
    return [row.cells for row in sheet.rows]


def column(sheet, position):
    """The cells under a header."""
    return [row.cells[position] for row in sheet.rows[1:]]


def rewritten(content, member, rewrite):
    """An archive with one member's XML changed, as another program would have written it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        assert rewrite(old.read(member)) != old.read(member)
        for name in old.namelist():
            new.writestr(name, rewrite(old.read(name)) if name == member else old.read(name))
    return stream.getvalue()


class TestTheFaultyFiles:
    def test_numbers_beside_text(self):
        times = column(chosen((FAULTS / "numbers_and_text.xlsx").read_bytes()), 0)
        assert [cell.value for cell in times[:2]] == [1.234, 2.345]
        assert [(type(cell), cell) for cell in times[2:]] == [(str, "3,5"), (str, "4,25")]

    def test_error_cells(self):
        upper = column(chosen((FAULTS / "error_cells.xlsx").read_bytes()), 1)
        assert [type(cell) for cell in upper] == [StoredNumber, BrokenCell, BrokenCell, StoredNumber]
        with pytest.raises(DataError, match="Row 3"):
            read_lifetimes(FAULTS / "error_cells.xlsx")

    def test_a_merged_bound(self):
        assert read_lifetimes(FAULTS / "merged_bound.xlsx") == read_lifetimes("lower,upper\n10,20\n15,20\n18,20\n30,50")

    def test_merged_labels(self):
        written_out = "type,unit,age,failures\ntug,T1,1,2\ntug,T1,2,3\ntug,T2,1,1\ntug,T2,2,0\n"
        assert read_fleet(FAULTS / "merged_labels.xlsx") == read_fleet(written_out)


@every_kind
class TestTypes:
    def test_a_number_keeps_every_digit_and_text_stays_text(self, kind):
        numbers = [1.234, 1234, 1e-7, 7.000000000000001, -2.5, 0]
        *stored, typed = column(sheet_of(kind, [["time"], *([cell] for cell in [*numbers, "1.234"])]), 0)
        assert [(cell.value, cell.unit) for cell in stored] == [(number, None) for number in numbers]
        assert type(typed) is str

    def test_true_is_not_the_number_1(self, kind):
        assert column(sheet_of(kind, [["failed"], [1], [True], [0], [False]]), 0) == ["1", "TRUE", "0", "FALSE"]

    def test_labels_are_as_typed(self, kind):
        labels = ["80℃", "5㎡", "👩\u200d🔧", "007", "a<b & c", 'x t="e"', "#3"]
        assert column(sheet_of(kind, [["unit"], *([label] for label in labels)]), 0) == labels

    @pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"])
    def test_an_error_is_broken_even_at_the_edge_of_the_table(self, kind, error):
        sheet = sheet_of(kind, [["time"], [1, Error(error)], [Error(error)]])
        assert cells(sheet) == [["time", ""], ["1", error], [error, ""]]
        assert isinstance(sheet.rows[2].cells[0], BrokenCell)

    def test_not_available_is_plain_text(self, kind):
        (cell,) = column(sheet_of(kind, [["lower", "upper"], [1, Error("#N/A")]]), 1)
        assert (cell, is_broken(cell)) == ("#N/A", False)

    def test_a_formula_with_no_value_is_broken(self, kind):
        upper = column(sheet_of(kind, [["lower", "upper"], [1, Formula("A2+1")], [2, None]]), 1)
        assert list(map(is_broken, upper)) == [True, False]

    def test_durations_are_hours(self, kind):
        hours = [0.5, 12.25, 24, 36.5, 12_000.75]
        times = column(sheet_of(kind, [["time"], *([datetime.timedelta(hours=value)] for value in hours)]), 0)
        assert [(cell.value, cell.unit) for cell in times] == [(value, "h") for value in hours]

    def test_a_time_of_day_is_hours_only_among_durations(self, kind):
        clock = datetime.time(12, 30)
        sheet = sheet_of(kind, [["time", "at"], [datetime.timedelta(hours=36), clock], [clock, clock]])
        assert [cell.value for cell in column(sheet, 0)] == [36, 12.5]
        assert column(sheet, 1) == ["12:30:00"] * 2

    @pytest.mark.parametrize("from_1904", [False, True])
    def test_the_first_day_is_passed_on_and_dates_do_not_move(self, kind, from_1904):
        sheet = chosen(workbook(kind, from_1904=from_1904, Data=Tab([["time"], [datetime.date(2020, 3, 15)]])))
        assert sheet.counts_from_1904 is from_1904
        assert column(sheet, 0) == ["2020-03-15"]


class TestOtherWriters:
    @staticmethod
    def with_formulas(*values):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["lower", "upper"])
            for row, value in enumerate(values, 1):
                sheet.write(row, 0, row)
                sheet.write_formula(row, 1, "=A2*2", None, value)
        return stream.getvalue()

    def test_a_formula_gives_its_stored_value(self):
        upper = column(chosen(self.with_formulas(2.5, 0, "open", "#DIV/0!")), 1)
        assert upper == ["2.5", "0", "open", "#DIV/0!"]
        assert [type(cell) for cell in upper] == [StoredNumber, StoredNumber, str, BrokenCell]

    def test_zeros_that_await_calculation_are_no_values(self):
        assert [type(cell) for cell in column(chosen(self.with_formulas(0, 0)), 1)] == [BrokenCell] * 2

    def test_a_formula_that_gives_the_empty_text_is_blank(self):
        content = rewritten(
            self.with_formulas(2.5, "open"), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"open", b"")
        )
        assert column(chosen(content), 1) == ["2.5", ""]

    def test_a_newer_error_does_not_spoil_its_sheet(self):
        assert column(sheet_of("xlsx", [["time"], [1], [Error("#SPILL!")]]), 0) == ["1", "#SPILL!"]

    @pytest.mark.parametrize(
        "rewrite",
        [
            lambda xml: re.sub(rb' r="\w+"', b"", xml),
            lambda xml: re.sub(rb'<c (r="\w+") ([^>]*)>', rb"<c \2 \1>", xml),
            lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
            lambda xml: re.sub(rb"(</c>|</row>|</v>|<c [^>]*>)", rb"\1\n  ", xml),
            lambda xml: xml.replace(b'"', b"'"),
        ],
        ids=["no addresses", "addresses last", "a prefix", "indented", "single quotes"],
    )
    def test_other_spellings_of_xlsx(self, rewrite):
        content = workbook("xlsx", Data=Tab([*TABLE, [40, Error("#REF!")]], hidden_rows=[2]))
        sheet = chosen(rewritten(content, "xl/worksheets/sheet1.xml", rewrite))
        assert cells(sheet) == [*TABLE_AS_TEXT, ["40", "#REF!"]]
        assert "Row 3 is hidden" in sheet.warnings[0]

    def test_libreoffice_marks_an_error_in_any_language(self):
        def as_libreoffice(xml):
            return xml.replace(b'office:value-type="float"', b'office:value-type="string" calcext:value-type="error"')

        content = workbook("ods", Data=Tab([["time"], [Error("#WERT!")], [Error("#NV")]]))
        times = column(chosen(rewritten(content, "content.xml", as_libreoffice)), 0)
        assert [(type(cell), cell) for cell in times] == [(BrokenCell, "#WERT!"), (str, "#N/A")]

    def test_a_repeated_row_of_ods_counts_each_time(self):
        content = workbook("ods", Data=Tab([["lower", "upper"], [5, Error("#REF!")]], hidden_rows=[1]))
        repeat = b'table:number-rows-repeated="3"'
        content = rewritten(content, "content.xml", lambda xml: xml.replace(b'table:visibility="collapse"', repeat))
        assert cells(chosen(content))[1:] == [["5", "#REF!"]] * 3


@every_kind
class TestMerges:
    def test_a_merged_cell_counts_for_all_its_rows(self, kind):
        rows = [["unit", "lower", "upper"], ["a", 10, 20], [None, 15], ["b", 18], [None, 30]]
        sheet = sheet_of(kind, rows, merges=[(1, 0, 2, 0), (1, 2, 3, 2)])
        assert cells(sheet)[1:] == [["a", "10", "20"], ["a", "15", "20"], ["b", "18", "20"], ["", "30", ""]]
        assert isinstance(sheet.rows[3].cells[2], StoredNumber)
        assert "A2:A3 and C2:C4" in sheet.notes[0]
        assert sheet.warnings == ()

    def test_a_number_merged_across_the_bounds_is_both(self, kind):
        sheet = sheet_of(kind, [["lower", "upper"], [10], [15, 20]], merges=[(1, 0, 1, 1)])
        assert cells(sheet)[1] == ["10", "10"]

    @pytest.mark.parametrize("title", ["Pump test", "Time", 2024])
    @pytest.mark.parametrize("last_row", [0, 1])
    def test_a_merged_title_is_no_header(self, kind, title, last_row):
        content = workbook(kind, Data=Tab([[title], [], *TABLE], merges=[(0, 0, last_row, 3)]))
        assert read_lifetimes(content) == LIVES

    def test_a_header_of_two_rows_becomes_one(self, kind):
        rows = [["unit", "Inspections"], [None, "lower", "upper"], ["a", 1, 2]]
        sheet = sheet_of(kind, rows, merges=[(0, 0, 1, 0), (0, 1, 0, 2)])
        assert cells(sheet) == [["unit", "lower", "upper"], ["a", "1", "2"]]

    def test_a_unit_under_a_header_is_kept(self, kind):
        content = workbook(kind, Data=Tab([TABLE[0], ["h"], *TABLE[1:]], merges=[(0, 1, 1, 1)]))
        assert read_lifetimes(content) == Lifetimes([10, 20, 30], [1, 0, 1], unit="h")

    def test_columns_merged_for_width_are_not_doubled(self, kind):
        rows = [[time, None, failed] for time, failed in TABLE]
        content = workbook(kind, Data=Tab(rows, merges=[(row, 0, row, 1) for row in range(4)]))
        assert read_lifetimes(content) == LIVES

    def test_records_merged_for_height_are_not_doubled(self, kind):
        rows = [row for record in TABLE for row in (record, [])]
        merges = [(top, left, top + 1, left) for top in range(0, 8, 2) for left in (0, 1)]
        assert read_lifetimes(workbook(kind, Data=Tab(rows, merges=merges))) == LIVES

    def test_a_row_of_nothing_but_a_merge_counts_with_a_warning(self, kind):
        sheet = sheet_of(kind, [["time"], [10], [], [30]], merges=[(1, 0, 2, 0)])
        assert column(sheet, 0) == ["10", "10", "30"]
        assert "row 3" in sheet.warnings[0]

    def test_a_heading_among_the_records_gets_a_warning(self, kind):
        sheet = sheet_of(kind, [*TABLE[:2], ["Still running"], *TABLE[2:]], merges=[(2, 0, 2, 1)])
        assert cells(sheet) == TABLE_AS_TEXT
        assert "'Still running'" in sheet.warnings[0]

    def test_a_merge_far_down_the_sheet_is_refused(self, kind):
        with pytest.raises(DataError, match="B4:B2000"):
            sheet_of(kind, TABLE, merges=[(3, 1, 1999, 1)])


@every_kind
class TestWhatIsHidden:
    def test_a_plain_sheet_has_no_remarks(self, kind):
        sheet = sheet_of(kind, TABLE, hidden_rows=[7], hidden_columns=[5])
        assert (sheet.notes, sheet.warnings) == ((), ())

    def test_hidden_rows_are_read_with_a_warning(self, kind):
        sheet = sheet_of(kind, TABLE, hidden_rows=[1, 3])
        assert cells(sheet) == TABLE_AS_TEXT
        assert "Rows 2 and 4 are hidden" in sheet.warnings[0]

    def test_a_hidden_column_is_noted(self, kind):
        assert "Column B is hidden" in sheet_of(kind, TABLE, hidden_columns=[1]).notes[0]

    def test_a_hidden_sheet_gives_way_and_is_noted(self, kind):
        content = workbook(kind, Data=Tab(TABLE), Old=Tab(TABLE[:2], is_hidden=True))
        assert cells(chosen(content)) == TABLE_AS_TEXT
        assert "hidden sheet 'Old'" in chosen(content).notes[1]
        assert "'Old', which was read, is hidden" in chosen(content, "Old").notes[0]

    def test_a_hidden_sheet_that_wins_by_its_headers_offers_the_one_in_view(self, kind):
        content = workbook(kind, Mine=Tab([["Laufzeit"], [5]]), Old=Tab(TABLE, is_hidden=True))
        (warning,) = chosen(content).warnings
        assert cells(chosen(content)) == TABLE_AS_TEXT
        assert column(chosen(content, **warning.answers[0].arguments), 0) == ["5"]


@every_kind
class TestChoosingASheet:
    @pytest.mark.parametrize("sheet", [None, "Missing", 7])
    def test_each_answer_to_the_question_reads_its_sheet(self, kind, sheet):
        content = workbook(kind, Old=Tab(TABLE[:2]), Empty=Tab([]), New=Tab(TABLE))
        with pytest.raises(DataError, match="'Old' and 'New'") as question:
            read_lifetimes(content, sheet=sheet)
        advice = advice_of(question.value)
        assert "=" not in advice.problem
        assert [len(read_lifetimes(content, **answer.arguments)) for answer in advice.answers] == [1, 3]

    def test_many_sheets_give_a_short_question(self, kind):
        with pytest.raises(DataError) as question:
            chosen(workbook(kind, **{f"Pump {number}": Tab(TABLE) for number in range(30)}))
        answers = advice_of(question.value).answers
        assert (len(answers), answers[-1].arguments) == (9, {"sheet": ...})

    def test_an_empty_workbook(self, kind):
        with pytest.raises(DataError, match="empty"):
            sheet_of(kind, [])

    def test_only_the_chosen_sheet_is_converted_and_only_once(self, kind, monkeypatch):
        heights = []
        read_grid = book_module.read_grid

        def spy(sheet, overrides):
            heights.append(sheet.height)
            return read_grid(sheet, overrides)

        monkeypatch.setattr(book_module, "read_grid", spy)
        log = Tab([["reading"], *([row] for row in range(4000))])
        book = unpacked(workbook(kind, Log=log, Data=Tab([["time"], *([row] for row in range(2999))])))
        first = choose_sheet(book, None, is_header)
        first.rows[1].cells[0] = "changed"
        second = choose_sheet(book, "Data", is_header)
        assert column(second, 0) == [str(row) for row in range(2999)]
        assert [height for height in heights if height > book_module.HEAD_ROWS] == [3000]


@every_kind
class TestSize:
    @pytest.mark.parametrize("stray", ["x", 5, Error("#REF!"), Formula("A2")], ids=repr)
    def test_a_stray_cell_is_left_out_with_a_warning(self, kind, stray):
        sheet = sheet_of(kind, TABLE, far_cells={(LAST_ROW[kind], 78): stray})
        assert cells(sheet) == TABLE_AS_TEXT
        assert f"CA{LAST_ROW[kind] + 1}" in sheet.warnings[0]

    def test_a_stray_cell_far_to_the_right(self, kind):
        sheet = sheet_of(kind, TABLE, far_cells={(2, 255): "x"})
        assert cells(sheet) == TABLE_AS_TEXT
        assert "IV3" in sheet.warnings[0]

    def test_a_stray_cell_on_another_sheet_does_no_harm(self, kind):
        notes = Tab([["Read me"]], far_cells={(LAST_ROW[kind], 25): "x"})
        sheet = chosen(workbook(kind, Notes=notes, Data=Tab(TABLE)))
        assert (cells(sheet), sheet.warnings) == (TABLE_AS_TEXT, ())

    def test_a_last_row_with_only_a_height_does_no_harm(self, kind):
        sheet = sheet_of(kind, [[*row, *"abcdefghijklmnopqrstuvwxyzABCD"] for row in TABLE], tall_rows=[LAST_ROW[kind]])
        assert (len(sheet.rows), sheet.warnings) == (4, ())

    def test_a_record_after_a_modest_gap_is_kept_with_its_row(self, kind):
        sheet = sheet_of(kind, TABLE, far_cells={(5000, 0): 40, (5000, 1): 1})
        assert sheet.rows[-1] == (5001, ["40", "1"])

    def test_a_scattered_sheet_is_refused_only_if_it_is_chosen(self, kind):
        scattered = Tab([["x"]], far_cells={(250 * step, step): "x" for step in range(256)})
        content = workbook(kind, Scattered=scattered, Data=Tab(TABLE))
        assert read_lifetimes(content) == LIVES
        with pytest.raises(DataError, match=r"IV63751.*stray cells"):
            chosen(content, "Scattered")


def test_a_value_of_ods_repeated_over_the_whole_sheet_is_refused():
    def repeated(xml):
        xml = xml.replace(b"<table:table-row", b'<table:table-row table:number-rows-repeated="1048576"')
        return xml.replace(b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="16384"')

    with pytest.raises(DataError, match="1048576 rows and 16384 columns"):
        chosen(rewritten(workbook("ods", Data=Tab([[1]])), "content.xml", repeated))


@every_kind
def test_a_file_that_is_cut_short_is_refused(kind):
    content = workbook(kind, Data=Tab(TABLE))
    with pytest.raises(DataError, match="cannot be opened"):
        chosen(content[: len(content) // 2])


@every_kind
def test_a_damaged_file_gives_rows_or_a_data_error(kind):
    content = workbook(kind, Data=Tab([*TABLE, [Error("#REF!")]], merges=[(3, 1, 4, 1)], hidden_rows=[2]))
    generator = random.Random(0)
    survivors = []
    for _ in range(200):
        damaged = bytearray(content)
        damaged[generator.randrange(8, len(content))] = generator.randrange(256)
        with contextlib.suppress(DataError):
            survivors.append(chosen(bytes(damaged)))
    assert 0 < len(survivors) < 200


def test_an_archive_of_something_else_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("lives.csv", "time\n1\n")
    with pytest.raises(DataError, match="no spreadsheet"):
        read_lifetimes(stream)
