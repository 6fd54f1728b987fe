import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bathtub import DataError, Lifetimes, read_lifetimes

CLEAN = "time,failed\n120.5,1\n340,1\n1500,0\n"
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "semicolons and decimal commas": b"Time;Status\r\n120,5;F\r\n340;F\r\n1.500,0;S\r\n",
    "thousands separators": b'time,status\n120.5,failed\n340,Failed\n"1,500.0",suspended\n',
    "title, blanks, total and remark": b"Pumps\n\nTime,Failed\n120.5,yes\n\n340,yes\n1500,no\nTotal,2\nSee log\n",
    "a censored column": b"age,censored\n120.5,0\n340,0\n1500,1\n",
    "plus signs": b"120.5\n340\n1500+\n",
    "two columns": b"failures,suspensions\n120.5,1500\n340,\n",
    "Korean in CP949": "고장시간,고장형태\n120.5,고장\n340,고장\n1500,중단\n".encode("cp949"),
    "an extra column in Windows-1252": "time,failed,site\n120.5,1,Genève\n340,1,Köln\n1500,0,Åre\n".encode("cp1252"),
    "a text file object": io.StringIO(CLEAN),
    "a frame": pd.DataFrame({"Time": [120.5, 340, 1500], "Event": [True, True, False]}),
}


@pytest.mark.parametrize("name", SAME)
def test_a_file_as_people_save_it_reads_as_the_clean_one(name):
    assert read_lifetimes(SAME[name]) == Lifetimes([120.5, 340, 1500], [1, 1, 0])


def test_what_is_left_out_is_noted():
    assert " ".join(read_lifetimes(SAME["title, blanks, total and remark"]).notes).count("Left out") == 4
    assert "Ignored column 'site'." in read_lifetimes(SAME["an extra column in Windows-1252"]).notes


def test_the_unit_comes_from_the_header(tmp_path):
    (tmp_path / "a.csv").write_text("Time (kh),Qty\n1,2\n3,4\n")
    assert read_lifetimes(tmp_path / "a.csv") == Lifetimes([1, 3], count=[2, 4], unit="kh")


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        ("time;failed\n1,234;1\n2,345;0", "decimal=", {"decimal": ","}),
        ("time,status\n5,1\n6,2", "failure_codes", {"failure_codes": [2]}),
        ("time,age\n5,1\n6,2", "columns=", {"columns": {"time": "age"}}),
        ("time,flag\n5,1\n6,0", "may tell failures", {"columns": {"censored": "flag"}}),
        ("time,status (0=failed)\n5,1\n6,0", "reverses", {"failure_codes": [0]}),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(text, message, remedy):
    with pytest.raises(DataError, match=message):
        read_lifetimes(text.encode())
    assert read_lifetimes(text.encode(), **remedy).units == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,failed\n5,1\n-6,0", "Row 3, column 'time'.*negative"),
        ("time,failed\n5,1\n,0", "Row 3, column 'time'.*missing"),
        ("time,failed\n5,\n6,0", "Row 2, column 'failed'.*missing"),
        ("time,failed\n5,1\n6O,0", "Row 3, column 'time'.*'6O' is not a number"),
        ("lower,upper\n5,3", "Row 2, column 'upper'.*before it starts"),
        ("time,count\n5,-1", "Row 2, column 'count'.*negative"),
        ("name,time,failed\nPump A,5,F\nPump B,,F", "Row 3, column 'time'.*missing"),
        ("", "empty"),
    ],
)
def test_a_bad_cell_is_named_by_row_and_column(text, message):
    with pytest.raises(DataError, match=message):
        read_lifetimes(text.encode())


def test_open_ends_are_left_and_right_censoring():
    data = read_lifetimes(b"lower,upper,count\n,10,2\n10,20,3\n20,inf,4\n30,,1\n")
    assert data.lower.tolist() == [0, 10, 20, 30]
    assert data.upper.tolist() == [10, 20, np.inf, np.inf]
    assert list(data.to_dataframe()) == ["lower", "upper", "count"]


def test_the_data_do_not_follow_later_changes_to_their_source():
    times = np.array([1.0, 2.0])
    data = Lifetimes(times)
    times[0] = 9
    assert data.time.tolist() == [1, 2]


@given(
    st.lists(st.tuples(st.floats(1e-6, 1e12), st.booleans(), st.integers(1, 999)), min_size=1, max_size=20),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_an_exported_table_reads_back_exactly(rows, encoding):
    data = Lifetimes(*zip(*rows, strict=True))
    assert read_lifetimes(data.to_dataframe()) == data
    assert read_lifetimes(data.to_dataframe().to_csv(index=False).encode(encoding)) == data


@given(st.lists(st.sampled_from(["time", "failed", "1", "2.5", "F", ",", ";", "\n", '"', " ", "-", "+"]), max_size=25))
def test_any_text_gives_data_or_a_data_error(pieces):
    try:
        data = read_lifetimes("".join(pieces).encode())
    except DataError:
        return
    assert (data.lower >= 0).all()
