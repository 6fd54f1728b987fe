"""Lifetimes from dates, inspections and warranty charts, against lives that are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advice_support import follow
from bathtub import DataError, Lifetimes, read_lifetimes
from bathtub.data.advice import advice_of

intervals = Lifetimes.from_intervals


def rows(text):
    return text.replace(" / ", "\n") + "\n"


def tally(data):
    """The number of units with each lower bound, upper bound and entry age, in no order."""
    entry = np.zeros(len(data)) if data.entry is None else data.entry
    return pd.Series(data.count).groupby([data.lower, data.upper, entry]).sum().to_dict()


DATED = rows("installed,failure date / 2000-01-01,2010-01-11 / 2009-12-22, / 2010-02-01,2010-02-21")


def test_entry_ages_come_from_the_date_on_which_the_records_begin():
    meant = Lifetimes([3663, 375, 20], [1, 0, 1], entry=[3653, 10, 0], unit="days")
    assert read_lifetimes(DATED, observed_from="2010-01-01", observed_until="2011-01-01") == meant
    with_columns = DATED.replace("date\n", "date,observed from,observed until\n", 1)
    header, *records = with_columns.splitlines()
    with_columns = "\n".join([header, *(f"{record},2010-01-01,2011-01-01" for record in records)])
    assert read_lifetimes(with_columns) == meant


def test_entry_ages_beside_ages_need_a_unit_of_the_calendar():
    text = rows("installed,age (years),failed / 2000-01-01,12,1 / 2012-01-01,3,0")
    assert read_lifetimes(text, observed_from="2008-01-01").entry.tolist() == [8, 0]
    with pytest.raises(DataError, match="days, weeks, months or years"):
        read_lifetimes(text.replace("years", "h"), observed_from="2008-01-01")


def test_a_failure_on_the_first_day_of_the_records_counts_and_one_before_it_is_doubted():
    data = read_lifetimes(DATED, observed_from="2010-01-11", observed_until="2011-01-01")
    assert (data.entry[0], data.time[0], data.warnings) == (3662.5, 3663, ())
    later = read_lifetimes(DATED, observed_from="2010-01-12", observed_until="2011-01-01")
    assert later.units == 2
    assert "before the records begin" in later.warnings[0]


def register(generator, first_day, size=300):
    """Units installed over 40 years, of which those that failed before the records begin are lost."""
    installed = np.datetime64("1980-01-01") + generator.integers(0, 40 * 365, size)
    failure = installed + np.ceil(9000 * generator.weibull(2, size)).astype(int)
    failure = np.where(failure > np.datetime64("2020-12-31"), np.datetime64("NaT"), failure)
    table = pd.DataFrame({"installed": installed, "failure date": failure, "end date": "2020-12-31"})
    return table[~(failure < np.datetime64(first_day))]


def test_records_that_begin_late_are_doubted_and_complete_ones_are_not():
    generator = np.random.default_rng(0)
    assert not any(read_lifetimes(register(generator, "1980-01-01")).warnings for _ in range(40))
    for _ in range(10):
        table = register(generator, "2010-01-01")
        data = follow(read_lifetimes, table, "begin about then")
        assert (data.units, data.warnings) == (len(table), ())
        true_entry = read_lifetimes(table, observed_from="2010-01-01").entry
        assert np.abs(data.entry - true_entry).max() < 365
        assert not follow(read_lifetimes, table, "complete").has_late_entry


def test_dates_under_unknown_headers():
    text = rows("Fitted On,Taken Off,Reason / 2020-01-01,2020-01-11,Leak / 2020-01-01,2020-01-31,Still running")
    assert follow(read_lifetimes, text, "the failures are") == Lifetimes([10, 30], [1, 0], unit="days")


def test_inspections_by_date():
    text = rows("installed,last inspection,found failed / 2020-01-01,2020-01-11,2020-01-21 / 2020-01-01,2020-01-31,")
    assert read_lifetimes(text) == intervals([10, 30], [20, None], unit="days")


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("time,failures / 10,2 / 20,0 / 30,5", {"sample_size": 20}),
        ("Period,Failures / 10,2 / 20,0 / 30,5", {"sample_size": 20}),
        ("time,Number cracked / 10,2 / 20,0 / 30,5", {"sample_size": 20}),
        ("time,failed / 10,2 / 20,0 / 30,5", {"sample_size": 20}),
        ("time,count / 30,5 / 10,2 / 20,0", {"sample_size": 20}),
        ("time,Failures (cumulative) / 10,2 / 20,2 / 30,7", {"sample_size": 20}),
        ("time,failures / 10,2 / 20,2 / 30,7", {"sample_size": 20, "cumulative": True}),
        ("time,at risk,failed / 10,20,2 / 20,18,0 / 30,18,5", {}),
        ("time,tested,failed / 10,20,2 / 20,20,0 / 30,20,5", {"inspections": "successive"}),
        ("lower,upper,count / 0,10,2 / 20,30,5", {"sample_size": 20}),
        ("Inspection,failures,suspensions / 10,2,0 / 20,0,0 / 30,5,13", {}),
    ],
)
def test_successive_inspections_of_a_stated_number_of_units(text, arguments):
    data = read_lifetimes(rows(text), **arguments)
    assert (tally(data), data.warnings) == ({(0, 10, 0): 2, (20, 30, 0): 5, (30, np.inf, 0): 13}, ())


def test_units_that_leave_between_inspections_are_suspended():
    data = read_lifetimes(rows("time,at risk,failed / 10,20,2 / 20,15,1"))
    assert tally(data) == {(0, 10, 0): 2, (10, np.inf, 0): 3, (10, 20, 0): 1, (20, np.inf, 0): 14}


def test_a_number_tested_that_falls_by_the_failures_is_of_the_same_units():
    data = read_lifetimes(rows("time,tested,failed / 10,20,2 / 20,18,1 / 30,17,4"))
    assert tally(data) == {(0, 10, 0): 2, (10, 20, 0): 1, (20, 30, 0): 4, (30, np.inf, 0): 13}


def test_the_rest_of_a_sample_is_suspended_at_the_end_of_the_test():
    assert read_lifetimes("time\n5\n9\n", sample_size=10) == Lifetimes([5, 9, 9], [1, 1, 0], [1, 1, 8])
    assert read_lifetimes("time\n5\n9\n", sample_size=10, observed_until=12).time[-1] == 12
    with pytest.raises(DataError, match="more than the size"):
        read_lifetimes(rows("time,failures / 10,2 / 20,1 / 30,5"), sample_size=7)


MONTHS = pd.date_range("2020-11-01", periods=8, freq="MS")
NAMES = {
    "names": list(MONTHS.strftime("%b")),
    "names and years": list(MONTHS.strftime("%B %Y")),
    "short years": list(MONTHS.strftime("%b-%y")),
    "ISO": list(MONTHS.strftime("%Y-%m")),
    "first days": list(MONTHS.strftime("%d/%m/%Y")),
    "last days": list((MONTHS + pd.offsets.MonthEnd()).strftime("%Y-%m-%d")),
    "numbers": list(map(str, range(1, 9))),
}


@given(st.data(), st.integers(2, 6), st.sampled_from([*NAMES, "by age"]), st.sampled_from(["", "-", "0"]))
def test_a_warranty_chart_gives_back_the_lives_that_made_it(data, months, style, unborn):
    cells = st.lists(st.integers(1, 9), min_size=months, max_size=months)
    by_age = [data.draw(cells)[: months - row] for row in range(months)]
    expected = {}
    for returns in by_age:
        expected[len(returns), np.inf, 0] = 100 - sum(returns)
        for age, count in enumerate(returns, 1):
            expected[age, age, 0] = expected.get((age, age, 0), 0) + count
    names = NAMES.get(style, NAMES["ISO"])
    heads = [f"Month {age}" for age in range(1, months + 1)] if style == "by age" else names[1 : months + 1]
    chart = [["Ship month", "Shipped", *heads]]
    for row, returns in enumerate(by_age):
        padded = [*returns, *[""] * row] if style == "by age" else [*[unborn] * row, *returns]
        chart.append([names[row], 100, *padded])
    text = "\n".join(",".join(map(str, row)) for row in chart)
    assert tally(read_lifetimes(text, cumulative=False)) == expected


CHART = rows("Month,Qty,Vendor,Feb,Mar,Total / Jan,200,A,4,5,9 / Feb,260,B,,3,3 / Mar,100,A,,,0 / Total,560,,4,8,12")


def test_a_chart_with_totals_groups_and_a_last_shipment_that_is_too_young():
    data = read_lifetimes(CHART)
    assert tally(data) == {(1, 1, 0): 7, (2, 2, 0): 5, (2, np.inf, 0): 191, (1, np.inf, 0): 257}
    assert (data.groups, data.unit, data.warnings) == (("A", "B"), "months", ())
    assert tally(read_lifetimes(CHART, where={"Vendor": "B"})) == {(1, 1, 0): 3, (1, np.inf, 0): 257}
    assert (0, 1, 0) in tally(read_lifetimes(CHART, inspections="successive"))


def test_returns_in_the_month_of_shipment_are_of_age_one():
    data = read_lifetimes(rows("Month,Shipped,Jan,Feb / Jan,50,1,2 / Feb,60,,3"))
    assert tally(data) == {(1, 1, 0): 4, (2, 2, 0): 2, (2, np.inf, 0): 47, (1, np.inf, 0): 57}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Month,Shipped,Feb,Mar / Jan,5,4,5 / Feb,60,,3", "Row 2.*more came back"),
        ("Month,Shipped,Feb,Mar,Apr / Jan,50,4,5,1 / Mar,60,2,,3", "Row 3, column 'Feb'.*before these units"),
        ("Month,Shipped,Feb,Mar / Jan,50,4,5 / Feb,,,3", "Row 3, column 'Shipped'.*missing"),
    ],
)
def test_a_chart_that_cannot_be_is_refused(text, message):
    with pytest.raises(DataError, match=message):
        read_lifetimes(rows(text))


def test_a_chart_may_run_backwards():
    forwards = rows("Month,Shipped,Dec,Jan,Feb / Nov,200,4,5,8 / Dec,260,,3,7 / Jan,240,,,5")
    backwards = rows("Feb,Jan,Dec,Shipped,Month / 5,,,240,Jan / 7,3,,260,Dec / 8,5,4,200,Nov")
    assert tally(read_lifetimes(backwards)) == tally(read_lifetimes(forwards))


@pytest.mark.parametrize(
    "text",
    [
        "Start,End,Frequency / *,10,2 / 10,20,3 / 20,*,15",
        "lower,upper,count / 0,10,2 / 10,20,3 / 20,99999,15",
        "Interval,Failures / 0-10,2 / 10-20,3 / >20,15",
        "time,Surviving / 0,20 / 10,18 / 20,15",
        "From,To,Failed,Withdrawn / 0,10,2,0 / 10,20,3,15",
        "Number in State,Last Inspected,State F or S,State End Time / 2,0,F,10 / 3,10,F,20 / 15,20,S,20",
    ],
)
def test_one_table_of_intervals_as_other_tools_write_it(text):
    data = read_lifetimes(rows(text))
    assert (tally(data), data.warnings) == ({(0, 10, 0): 2, (10, 20, 0): 3, (20, np.inf, 0): 15}, ())


@pytest.mark.parametrize(
    "text",
    [
        "x,c,n / 10,0,2 / 25,0,1 / 30,1,5",
        "event time,category,number of events / 10,F,2 / 25,F,1 / 30,C,5",
        "time,n.risk,n.event,n.censor / 10,8,2,0 / 25,6,1,0 / 30,5,0,5",
        "Oil,time,status,n / Shell,10,F,2 / Total,25,F,1 / Total,30,S,5 / Total,,,8 / Median,25 / Std dev,9",
        "time,failed,count / -,-,- / 10,1,2 / 25,1,1 / 30,0,5",
    ],
)
def test_one_table_of_exact_times_as_other_tools_write_it(text):
    data = read_lifetimes(rows(text))
    assert (tally(data), data.warnings) == ({(10, 10, 0): 2, (25, 25, 0): 1, (30, np.inf, 0): 5}, ())


def test_a_flag_for_left_censoring():
    data = read_lifetimes(rows("time,failed,Left censored / 5,1,yes / 6,1,no / 7,0,no"))
    assert data == intervals([0, 6, 7], [5, 6, None])


def test_years_of_installation_and_failure():
    text = rows("Asset,Install year,Failure year / A,1965,2005 / B,1980, / C,2004,2012")
    meant = Lifetimes([40, 40, 8], [1, 0, 1], entry=[35, 20, 0], unit="years")
    assert read_lifetimes(text, observed_from=2000, observed_until=2020) == meant


@pytest.mark.parametrize("never", ["9999-12-31", "2099-12-31", "00000000", "0000-00-00"])
def test_a_databases_placeholder_is_no_date_of_failure(never):
    text = rows(f"installed,failure date / 2020-01-01,2020-01-11 / 2020-01-01,{never}")
    assert read_lifetimes(text, observed_until="2020-01-31") == Lifetimes([10, 30], [1, 0], unit="days")


def test_a_last_day_that_other_dates_contradict_is_doubted():
    text = rows("installed,failure date,Written off / 2020-01-01,2020-02-10, / 2020-01-01,,2020-01-21 / 2020-01-01,,")
    early, retired = map(advice_of, read_lifetimes(text, observed_until="2020-01-31").warnings)
    data = read_lifetimes(text, **early.answers[0].arguments, **retired.answers[0].arguments)
    assert (data, data.warnings) == (Lifetimes([40, 20, 40], [1, 0, 0], unit="days"), ())


def test_loads_named_min_and_max_are_no_statistics():
    assert read_lifetimes(rows("Load,time / Min,340 / Max,120 / Min,400 / Max,90")).units == 4
