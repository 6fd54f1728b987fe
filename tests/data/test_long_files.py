"""A long text is parsed in bulk, and must come out as it would row by row."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bathtub import DataError, read_fleet, read_lifetimes
from bathtub.data.reading import bulk, loading

# The cells that fill each column, and those that stand in it only here and there.
COLUMNS = {
    "time": [
        (["12", "340", "5"], ["1e3", "7.5", "1200+", "", "x", "-4", " 8 ", "1 200", "１２", "inf", "<3", "#DIV/0!"]),
        (["0.1", "1234.5678901234567", "2.2250738585072014e-308", "0.30000000000000004"], ["1.234", "NA", "1,5"]),
        (["12,5", "0,25", "340"], ["1.234,5", "1,234", "7.5"]),
        (["1.234", "2.345"], ["12", "0.5"]),
        (["120 h", "5 h"], ["7", "3 km"]),
    ],
    "failed": [
        (["1", "0"], ["", "2", "1.0", "-1", "yes"]),
        (["TRUE", "FALSE"], ["true", "", "1"]),
        (["F", "S"], ["f", " S", "L", "failed", "NA"]),
    ],
    "count": [(["1", "3", "20"], ["0", "1,200", "2.5", "", "9007199254740993"])],
    "group": [
        (["1", "2"], ["007", "1.0", "", "x", "1e3"]),
        (["007", "1.10"], ["7", "NA"]),
        (["TRUE", "FALSE"], ["true"]),
        (["Acme", "Köln", "80 ℃"], ["None", "a;b", "a,b", 'the 3" one', "two\nlines", " acme ", '="07"', "Acme Total"]),
        (["2021-03-25", "2021-04-01"], ["nan"]),
    ],
    "remark": [(["", "", "ok then"], ["# 4", "total", "mean"])],
}
BETWEEN = [
    "",
    "  ",
    "# a comment",
    "Total{0}9",
    "Subtotal north{0}3",
    "{header}",
    "{0}{0}",
    "See the log: page 4",
    "5",
    "Mean{0}4",
    "Median{0}4",
    "Max{0}4",
]


@st.composite
def texts(draw):
    delimiter = draw(st.sampled_from(",;\t|"))
    names = draw(st.permutations(["time", *draw(st.sets(st.sampled_from(list(COLUMNS)[1:])).map(sorted))]))
    generator = np.random.default_rng(draw(st.integers(0, 2**16)))
    size = 60
    columns = []
    for name in names:
        usual, odd = draw(st.sampled_from(COLUMNS[name]))
        cells = generator.choice(np.array(usual, dtype=object), size)
        for row, cell in draw(st.lists(st.tuples(st.integers(0, size - 1), st.sampled_from(odd)), max_size=1)):
            cells[row] = cell
        columns.append([quoted(cell, delimiter) for cell in cells])
    header = delimiter.join(names)
    lines = [delimiter.join(row) for row in zip(*columns, strict=True)]
    for row, line in draw(st.lists(st.tuples(st.integers(0, size), st.sampled_from(BETWEEN)), max_size=3)):
        lines.insert(row, line.format(delimiter, header=header))
    title = draw(st.sampled_from([[], ["Pumps", ""]]))
    return draw(st.sampled_from(["\n", "\r\n"])).join([*title, header, *lines, *draw(st.sampled_from([[], [""]]))])


def quoted(cell, delimiter):
    return '"' + cell.replace('"', '""') + '"' if any(sign in cell for sign in (delimiter, '"', "\n")) else cell


def outcome(text, longest_read_by_row):
    """The data with their notes, or the error. A short head makes a short text take every turn of a long one."""
    with mock.patch.object(loading, "LONG", longest_read_by_row), mock.patch.object(bulk, "_HEAD", 200):
        try:
            data = read_lifetimes(text.encode())
        except DataError as error:
            return str(error)
    return data, data.notes


@settings(max_examples=400)
@given(texts())
def test_both_paths_give_the_same_data_notes_or_error(text):
    assert outcome(text, 0) == outcome(text, np.inf)


@pytest.mark.parametrize("between", BETWEEN[:7])
@pytest.mark.parametrize("name", COLUMNS)
def test_rows_between_the_records_do_not_leave_the_fast_path(name, between):
    for usual, _ in COLUMNS[name]:
        header = "x;" + name
        half = "".join(f"{row};{usual[row % len(usual)]}\n" for row in range(4000))
        text = f"{header}\n{half}{between.format(';', header=header)}\n{half}"
        _, columns = bulk.read_in_bulk(text, COLUMNS.__contains__, None, None)
        assert len(columns[0]) == 8000


def test_true_and_false_and_numeric_labels_stay_text():
    assert read_lifetimes("time,failed\n" + "10.5,TRUE\n11,FALSE\n" * 9000).failures == 9000
    fleet = read_fleet("unit,age,failures\n" + "".join(f"{unit:05},1,2\n" for unit in range(15_000)))
    assert list(fleet.units)[:2] == ["00000", "00001"]


def test_a_bad_row_is_named():
    with pytest.raises(DataError, match=r"Row 30003,.*negative"):
        read_lifetimes(b"time\n" + b"10.5\n" * 30_000 + b"\n-1\n" + b"10.5\n" * 9000)
