import pandas as pd
import pytest

from bathtub import DataError, FleetCounts, read_fleet
from support import public

CLEAN = FleetCounts(["tug", "tug", "ferry"], ["7", "7", "12"], [1, 2, 2], [4, 0, 9])
TYPES = b"Ship,Engine\n7,tug\n12,ferry\n"


@pytest.mark.parametrize(
    ("source", "types"),
    [
        (b"type,unit,age,failures\ntug,7,1,4\ntug,7,2,0\nferry,12,1,\nferry,12,2,9\n", None),
        (b"age,7,12\n1,4,\n2,0,9.0\n", TYPES),
        (b"Fleet report\nShip;1;2;Total\n7;4;0;4\n12;;9;9\n", {7: "tug", 12: "ferry"}),
        (
            pd.DataFrame({7: [4, 0], 12: [None, 9]}, index=pd.Index([1, 2], name="age")),
            pd.Series({7: "tug", 12: "ferry"}),
        ),
        (CLEAN.to_dataframe(), None),
    ],
)
def test_every_layout_gives_the_same_counts_and_a_blank_is_not_a_zero(source, types):
    assert read_fleet(source, types) == CLEAN


def test_a_dated_log_is_counted_by_age_with_partial_exposure():
    log = b"""unit,in service,observed from,observed to,failure date
a,01/07/2019,01/01/2020,30/06/2022,15/03/2020
a,,,,01/07/2021
a,,,,02/07/2021
quiet,01/01/2021,,31/03/2022,
"""
    table = read_fleet(log).to_dataframe()
    assert table.age.tolist() == [1, 2, 3, 1, 2]
    assert table.failures.tolist() == [1, 0, 2, 0, 0]
    assert table.exposure.tolist() == pytest.approx([182 / 366, 1, 1, 1, 90 / 365])


def test_a_log_of_ages_ends_each_unit_at_its_row_with_no_event():
    table = read_fleet(b"unit,time (days),events\na,100,1\na,365.25,1\na,500,0\nb,200,0\n").to_dataframe()
    assert table.failures.tolist() == [2, 0, 0]
    assert table.exposure.sum() == pytest.approx(700 / 365.25)


def test_the_valve_seats():
    data = read_fleet(public("valve_seats"), period=365.25)
    assert (len(data.units), data.failures.sum()) == (41, 48)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,age,failures\na,1,2\na,1,3", "Row 3.*has this age twice"),
        ("type,unit,age,failures\nx,a,1,2\ny,a,2,3", "Row 3.*another type"),
        ("unit,age,failures\na,1,2.5", "Row 2.*not a whole count"),
        ("unit,age,failures,exposure\na,1,2,0", "Row 2.*no exposure"),
        ("age,a,b\n1,2,-3", "Row 2 under 'b'.*negative"),
        ("unit,time,events\na,5,1\na,9,0", "period="),
        ("unit,date,in service\na,2020-05-01,2020-01-01", "end of its observation"),
        ("unit,date,in service,end\na,2023-05-01,2020-01-01,2022-01-01", "Row 2.*outside"),
        ("unit,date,in service,end\na,05/06/2020,01/01/2020,01/01/2022", "day_first="),
    ],
)
def test_bad_tables_name_the_row_and_the_cause(text, message):
    with pytest.raises(DataError, match=message):
        read_fleet(text.encode())


def test_a_unit_with_no_type_is_refused():
    with pytest.raises(DataError, match="'9' has no type"):
        read_fleet(b"age,7,9\n1,4,5\n", TYPES)
