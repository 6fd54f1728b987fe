"""Each form in which people save a table, on each reader."""

import contextlib
import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from bathtub import DataError, Lifetimes, read_fleet, read_lifetimes, read_one_shot, read_rates

TABLES = {
    read_lifetimes: (["time", "failed", "count"], ["고장시간", "고장형태", "고장회수"], [[1234.5, 1, 2], [80, 0, 1]]),
    read_fleet: (
        ["unit", "age", "failures", "exposure"],
        ["함정", "연차", "고장회수", "관측기간"],
        [["a", 1, 3, 1234.5], ["b", 2, 0, 1]],
    ),
    read_rates: (
        ["source", "failures", "exposure"],
        ["발전소", "고장회수", "관측기간"],
        [["a", 3, 1234.5], ["b", 0, 80]],
    ),
    read_one_shot: (["age", "tested", "failed"], ["저장기간", "시료수", "고장수"], [[80, 9, 1], [1234.5, 8, 2]]),
}


def text(rows, delimiter=",", end="\n", number="1234.5"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator=end).writerows(
        [number if c == 1234.5 else c for c in row] for row in rows
    )
    return stream.getvalue()


def workbook(kind, **sheets):
    stream = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for (row, column), cell in (
                pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).stack().dropna().items()
            ):
                sheet.write(row, column, cell)
        book.save(stream)
    else:
        with pd.ExcelWriter(stream, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    return stream.getvalue()


def untidy(rows):
    body = [["", *row, remark] for row, remark in zip(rows, ["Remark", "Genève", ""], strict=True)]
    return [["Test report"], [], *body[:2], [], body[2], ["", "Total", 99], [], ["Checked by: QA"]]


FORMS = {
    "pasted": lambda rows: text(rows, "\t"),
    "UTF-8 with a mark": lambda rows: text(rows, end="\r\n").encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t", "\r").encode("utf-16"),
    "decimal commas": lambda rows: text(rows, ";", number="1.234,5").encode(),
    "thousands": lambda rows: text(rows, number="1,234.5").encode(),
    "upper case": lambda rows: text([[name.upper() for name in rows[0]], *rows[1:]]).encode(),
    "untidy Windows-1252": lambda rows: text(untidy(rows), ";").encode("cp1252"),
    **{
        kind: lambda rows, kind=kind: workbook(kind, About=[["Read me"]], Data=untidy(rows))
        for kind in ("xlsx", "xls", "ods")
    },
}


@pytest.mark.parametrize("read", TABLES)
class TestEveryReader:
    @pytest.mark.parametrize("form", FORMS)
    def test_a_saved_form_reads_as_the_clean_table(self, read, form):
        header, _, rows = TABLES[read]
        data = read(FORMS[form]([header, *rows]))
        assert data == read(pd.DataFrame(rows, columns=header))
        if form in ("xlsx", "xls", "ods"):
            assert all(
                word in " ".join(data.notes) for word in ("'About'", "'Remark'", "above", "blank", "total", "below")
            )

    def test_korean_headers_in_cp949(self, read):
        header, korean, rows = TABLES[read]
        assert read(text([korean, *rows], ";").encode("cp949")) == read(pd.DataFrame(rows, columns=header))

    def test_two_candidate_sheets(self, read):
        header, _, rows = TABLES[read]
        book = workbook("xlsx", Old=[header, rows[0]], New=[header, *rows])
        with pytest.raises(DataError, match=r"'Old' and 'New'.*sheet="):
            read(book)
        assert len(read(book, sheet="New")) == 2

    @settings(max_examples=150)
    @given(st.data())
    def test_any_bytes_give_data_or_a_data_error(self, read, data):
        header, _, rows = TABLES[read]
        pieces = [
            *header,
            *[
                "1",
                "0",
                "2.5",
                "1,234",
                "1e999",
                "-3",
                "F",
                "1200+",
                "date",
                "installed",
                "end",
                "p05",
                "p95",
                "2020-01-05",
                "99:99",
                "²",
                '"',
                "'",
                ";",
                ",",
                "�",
            ],
            " ",
            "\n",
            "\t",
        ]
        content = bytearray(data.draw(st.sampled_from([text([header, *rows]).encode(), BOOK, b""])))
        for place, piece in data.draw(
            st.lists(st.tuples(st.integers(0, 5000), st.sampled_from(pieces) | st.binary(max_size=3)), max_size=12)
        ):
            place %= len(content) + 1
            content[place : place + 1] = piece if isinstance(piece, bytes) else piece.encode(errors="surrogatepass")
        with contextlib.suppress(DataError):
            assert len(read(bytes(content))) > 0


BOOK = workbook("xlsx", Data=[["time"], [1], [2]])


@pytest.mark.parametrize("source", ["12 15.5 18", "12, 15.5, 18", b"12\n15.5\n18", "12\t15,5\t18\n"])
def test_bare_numbers(source):
    assert read_lifetimes(source) == Lifetimes([12, 15.5, 18])


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y", "%Y년 %m월 %d일", "%Y%m%d", None],
)
def test_dates_become_ages_in_days(spelling):
    start, failure, end = (
        day.strftime(spelling) if spelling else day
        for day in (datetime.date(2020, 1, 2), datetime.date(2020, 3, 15), datetime.date(2021, 1, 2))
    )
    rows = [["In-service date", "Failure date", "End date"], [start, failure, ""], [start, "", end]]
    data = read_lifetimes(text(rows, ";") if spelling else workbook("xlsx", Data=rows))
    assert data == Lifetimes([73, 366], [1, 0], unit="days")


def test_dates_that_need_an_argument():
    rows = "installed,failure date\n01/02/2020,03/02/2020\n01/02/2020,\n"
    with pytest.raises(DataError, match="day_first="):
        read_lifetimes(rows)
    with pytest.raises(DataError, match=r"Row 3.*observed_until="):
        read_lifetimes(rows, day_first=True)
    assert read_lifetimes(rows, day_first=True, observed_until="2020-02-11").time.tolist() == [2, 10]


@pytest.mark.parametrize("middle", ["", "\n", "Total;5\n", "1200+;S\n", "1.234,5;F\n"])
def test_a_long_file_reads_alike_in_bulk_and_row_by_row(middle, monkeypatch):
    half = "".join(f"{row},25;{'FS'[row % 2]}\n" for row in range(8000))
    content = f"Pumps\nTime;Status\n{half}{middle}{half}Total;9\nSee log\n".encode()
    fast = read_lifetimes(content)
    monkeypatch.setattr("bathtub.data.reading.loading.LONG", np.inf)
    assert (fast, fast.notes) == (read_lifetimes(content), read_lifetimes(content).notes)


def test_what_is_beyond_the_limits_is_refused(monkeypatch):
    with pytest.raises(DataError, match="2000000 rows"):
        read_lifetimes(b"1\n" * 2_100_000)
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(stream)
    with pytest.raises(DataError, match="stray cells"):
        read_lifetimes(stream)
    monkeypatch.setattr(
        "bathtub.data.reading.workbook.MAX_UNPACKED_BYTES",
        sum(m.file_size for m in zipfile.ZipFile(io.BytesIO(BOOK)).infolist()) - 1,
    )
    with pytest.raises(DataError, match="unpacks"):
        read_lifetimes(BOOK)


def test_a_frames_total_is_left_out_and_an_unlabelled_one_is_doubted():
    plants = read_rates(pd.DataFrame({"source": ["a", "b", "Total"], "failures": [1, 2, 3], "exposure": [4, 5, 9]}))
    assert (len(plants), plants.notes) == (2, ("Left out the last row as a total.",))
    assert "sum of the rest" in read_lifetimes(b"time\n1\n2\n3\n4\n5\n15").warnings[0]


def test_a_known_header_in_another_sense():
    assert list(read_fleet("age,Ajax,Model\n1,4,2\n").units) == ["Ajax", "Model"]
    assert read_lifetimes("Installed,Failed\n2020-01-01,2020-01-11\n").time.tolist() == [10]
