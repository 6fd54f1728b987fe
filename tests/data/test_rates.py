import pytest

from bathtub import DataError, read_rates


def test_percentiles_become_a_median_and_an_error_factor():
    data = read_rates(b"Plant;Failures;Exposure (h);5th percentile;95th percentile\nA;2;1e4;;\nBook;;;1e-5;9e-5\n")
    assert (data.unit, data.median[1], data.error_factor[1]) == ("h", pytest.approx(3e-5), pytest.approx(3))
    assert read_rates(data.to_dataframe(), unit="h") == data


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,failures,demands\na,1,5\nb,6,5", "Row 3.*more failures than demands"),
        ("source,failures,exposure\na,1,5\nb,0,0", "Row 3, column 'exposure'.*zero"),
        ("source,median,error factor\na,1,3\nb,1,0.5", "Row 3.*below 1"),
        ("source,failures,exposure\na,1,5\na,0,2", "Row 3.*named twice"),
        ("source,failures,exposure,demands\na,1,5,\nb,0,,2", "Row 3.*do not pool"),
        ("source,failures,exposure,weight\na,1,5,2", "Row 2.*from 0 to 1"),
        ("component,failures,exposure\npump,1,5\nvalve,1,5", "compile_data_book"),
    ],
)
def test_bad_rows_are_named(text, message):
    with pytest.raises(DataError, match=message):
        read_rates(text.encode())
