import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from advice_support import follow, messages
from bathtub import DataError, RateEvidence, read_rates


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
        ("source,mean,EF\na,1,3\nb,2,", "Row 3, column 'EF'.*missing"),
        ("source,mean,EF\na,0,3", "Row 2, column 'mean'.*above zero"),
        ("source,mean,EF,demands\na,2,3,", "Row 2, column 'mean'.*no probability"),
        ("source,rate\na,1\nb,-2", "Row 3, column 'rate'.*negative"),
        ("source,failures,exposure,rate\na,1,5,\nb,,4,0.5", "Row 3, column 'rate'.*rate times the exposure"),
    ],
)
def test_bad_rows_are_named(text, message):
    with pytest.raises(DataError, match=message):
        read_rates(text.encode())


def test_a_handbooks_mean_is_that_of_its_lognormal_and_is_kept_as_given():
    data = read_rates(b"source,failures,Exposure (h),Mean (FIT),EF\nours,1,1e4,,\nbook,,,200,10\n")
    lognormal = stats.lognorm(np.log(10) / stats.norm.ppf(0.95), scale=data.median[1])
    assert lognormal.mean() == pytest.approx(2e-7)
    assert data.to_dataframe().loc[1, ["mean", "median"]].tolist() == pytest.approx([2e-7, np.nan], nan_ok=True)
    assert read_rates(data.to_dataframe(), unit="h") == data == data.with_rows(data.to_dataframe())
    with pytest.raises(DataError, match="both a median and a mean"):
        RateEvidence(None, median=[1], mean=[2], error_factor=[3])


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Rate (per h)", "h"),
        ("Failure rate per year", "years"),
        ("λ (1/h)", "h"),
        ("Rate (FIT)", "1e9 h"),
        ("rate", None),
    ],
)
def test_rates_alone_take_their_unit_from_the_header(header, unit):
    data = read_rates(f"plant;{header}\na;0,25\nb;1,5\n".encode())
    assert data == RateEvidence(["a", "b"], rate=[0.25, 1.5], unit=unit)
    assert (data.describe(), data.warnings) == ("2 rates without counts", ())


def test_rates_on_demand_and_rates_in_two_units():
    assert read_rates(b"plant,Rate (per demand)\na,0.01\nb,0.02\n").per_demand
    data = read_rates(b"source,Rate (per h),Mean (per year),EF\na,1e-4,,\nbook,,8.766,3\n")
    assert (data.unit, data.mean[1]) == ("h", pytest.approx(1e-3))


BY_MEAN = RateEvidence(["a", "b"], mean=[1, 2], error_factor=[3, 10])
ALONE = RateEvidence(["a", "b"], rate=[1, 2])


@pytest.mark.parametrize(
    ("text", "clause", "expected"),
    [
        ("source,failure rate,EF\na,1,3\nb,2,10", "means", BY_MEAN),
        ("source,Generic value,EF\na,1,3\nb,2,10", "means", BY_MEAN),
        ("source,rate,EF\na,1,3\nb,2,10", "medians", RateEvidence(["a", "b"], median=[1, 2], error_factor=[3, 10])),
        ("source,mean\na,1\nb,2", "observed rates", ALONE),
        ("source,Leak frequency\na,1\nb,2", "observed rates", ALONE),
        ("source,rate,exposure\na,1,5\nb,2,4", "stand alone", ALONE),
        (
            "source,failures,exposure,Avg rate\na,1,10,\nb,,,2",
            "observed rates",
            RateEvidence(["a", "b"], [1, None], [10, None], rate=[None, 2]),
        ),
    ],
)
def test_a_figure_whose_meaning_is_open_is_asked_about(text, clause, expected):
    with pytest.raises(DataError):
        read_rates(text.encode())
    assert follow(read_rates, text.encode(), clause) == expected


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        ("source,mean,EF\na,1,3", {"columns": {"median": "mean"}}, "read as medians"),
        ("source,p05,mean,p95\na,0.01,1,15", {}, "the mean is 1, but the lognormal"),
        ("source,failures,exposure,rate\na,2,1e6,2\nb,,,3", {}, "counts give 2e-6"),
        ("source,Rate (x1e-6)\na,2\nb,3", {}, "its unit is not a known one"),
        ("source,Mean (per h),EF,demands\na,0.1,3,", {}, "read as a probability on demand"),
    ],
)
def test_a_figure_that_may_have_been_misread_is_a_warning(text, arguments, words):
    (warning,) = read_rates(text.encode(), **arguments).warnings
    assert words in warning


def test_a_rate_or_a_mean_that_only_repeats_its_row_is_noted():
    counted = read_rates(b"source,failures,exposure,rate\na,1,10,0.1\nb,0,5,< 0.2\n")
    assert counted == RateEvidence(["a", "b"], [1, 0], [10, 5])
    assert counted.notes == ("Ignored column 'rate'.",)
    text = b"source,median,mean,EF\na,1,1.25,3\nb,,2,3\n"
    assert not messages(read_rates, text)
    assert read_rates(text) == RateEvidence(["a", "b"], median=[1, None], mean=[None, 2], error_factor=3)
    assert "not its 'mean'" in read_rates(text).notes[0]


def test_other_columns_are_kept_as_attributes_unless_they_are_outcomes_or_beside_the_point():
    text = "plant;failures;exposure;Climate;Temp;MTBF;Remarks;Cost;Maker;Owner\n"
    text += "a;1;10;coastal;20,5;10;ok;5;X;p\nb;4;12;inland;;3;leaks;9;X;q\nc;2;8;n/a;31;4;;7;X;r\n"
    data = read_rates(text.encode(), ignore="Owner")
    expected = pd.DataFrame({"Climate": ["coastal", "inland", ""], "Temp": [20.5, np.nan, 31]})
    pd.testing.assert_frame_equal(data.attributes.reset_index(drop=True), expected)
    assert data == RateEvidence([*"abc"], [1, 4, 2], [10, 12, 8])
    for fewer in (read_rates(data, where={"source": ["a", "c"]}), data.with_rows(data.to_dataframe().drop(1))):
        assert fewer.attributes["Temp"].to_dict() == {"a": 20.5, "c": 31}
    assert data.with_weight("a", 0.5).attributes.equals(data.attributes)


@pytest.mark.parametrize(
    ("attributes", "message"), [([1, 2], "must map names"), ({"age": [1]}, "2 values"), ({"age": [1, np.inf]}, "Row 2")]
)
def test_bad_attributes_are_named(attributes, message):
    with pytest.raises(DataError, match=message):
        RateEvidence(None, [1, 2], 5, attributes=attributes)


def with_column(header, cells):
    rows = ["source,failures,exposure", "a,1,10", "b,4,12", "c,0,7", "d,3,21"]
    return "\n".join(f"{row},{cell}" for row, cell in zip(rows, [header, *cells.split(",")], strict=True)).encode()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"source,Rate,Basis\na,0.1,per year\nb,2e-5,per hour", "different units: h and years"),
        (b"source,Rate,Rate unit\na,100,FIT\nb,2,FPMH", "different units"),
        (with_column("Basis", "hours,demands,hours,hours"), "different units: demand and h"),
        (with_column("Exposure unit", "h,1000 h,h,h"), "different units"),
        (b"source,failures,Exposure (h),mean,EF,Basis\na,1,9000,,,\nb,,,0.3,3,per year", "Row 3.*not the unit"),
        (b"source,failures,Exposure (h),median,EF,Basis\na,1,9000,,,\nb,,,0.3,3,year", "Row 3.*not the unit"),
        (b"source,failures,exposure,mean,EF,Basis\na,1,9000,,,\nb,,,300,3,FIT", "Row 3.*not the unit"),
        (b"source,failures,demands,mean,EF,Basis\na,1,900,,,\nb,,,0.003,3,/h", "Row 3.*not the unit"),
    ],
)
def test_rows_in_different_units_are_never_pooled(text, message):
    with pytest.raises(DataError, match=message):
        read_rates(text)


def test_a_column_gives_its_unit_to_rates_without_records():
    assert read_rates(b"source,Rate,Basis\na,0.1,per year\nb,0.2,/yr").unit == "years"
    assert read_rates(b"source,Rate,Basis\na,0.1,per demand\nb,0.2,per demand").per_demand
    assert read_rates(b"source,Rate,Test interval\na,0.1,1 year\nb,0.2,1 month").unit is None
    with pytest.raises(DataError, match="another unit than 'h'"):
        read_rates(b"source,Rate,Basis\na,100,FIT\nb,200,FIT", unit="h")
    worked_out = b"source,failures,Exposure (h),Rate,Rate unit\na,1,1e6,1000,FIT\nb,2,1e6,2,FPMH"
    assert read_rates(worked_out) == RateEvidence(["a", "b"], [1, 2], 1e6, unit="h")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_column("Include", "yes,no,yes,yes"), "rule some out"),
        (with_column("Exclude?", ",x,,"), "rule some out"),
        (with_column("Relevance", "0.5,1,0.2,1"), "may hold their weights"),
        (with_column("Multiplier", "1,1000,1,1"), "was not applied"),
        (with_column("Failure type", "leak,stuck,leak,stuck"), "All rows were pooled"),
        (with_column("Basis", "demands,demands,demands,demands"), "was read as a time"),
        (b"source,median,EF,Statistic\na,0.1,3,mean\nb,0.2,3,median", "Row 2.*read as a median"),
        (b"source,failures,exposure,Mean (FIT),EF\na,1,9000,,\nb,,,200,3", "states no unit"),
        (b"source,failures,demands,Median (per h),EF\na,1,90,,\nb,,,0.001,3", "read as a probability on demand"),
        (b"source,failures,Exposure (h),mean,EF,Basis\na,1,9000,,,/yr\nb,,,0.3,3,/yr", "unit of the exposure"),
    ],
)
def test_a_column_that_changes_the_meaning_of_rows_is_a_warning_and_no_attribute(text, words):
    data = read_rates(text)
    (warning,) = data.warnings
    assert re.search(words, warning)
    assert data.attributes.empty


@pytest.mark.parametrize(("header", "cells"), [("Include", "yes,no,yes,yes"), ("Exclude", ",x,,"), ("Use", "1,0,1,1")])
def test_rows_that_are_ruled_out_can_be_left_out(header, cells):
    data = follow(read_rates, with_column(header, cells), "left out")
    assert (data.source.tolist(), data.warnings) == (["a", "c", "d"], ())


def test_rates_without_counts_are_not_pooled_over_kinds_of_equipment_unseen():
    (warning,) = read_rates(b"source,Rate,Equipment type\na,0.1,pump\nb,1e-4,valve\nc,0.3,pump").warnings
    assert "All rows were pooled" in warning


@pytest.mark.parametrize(
    ("header", "cells"), [("Frequency", "100,333,0,143"), ("Mean life", "10,3,,7"), ("Std dev", "0.1,0.2,0.1,0.3")]
)
def test_a_figure_that_comes_from_the_failures_is_no_attribute(header, cells):
    assert read_rates(with_column(header, cells)).notes == (f"Ignored column {header!r}.",)


def test_a_mean_between_a_lower_and_an_upper_value_is_a_handbooks():
    assert read_rates(b"source,Lower,Mean,Upper\na,0.01,0.0375,0.09\nb,1,3.75,9").median == pytest.approx([0.03, 3])
