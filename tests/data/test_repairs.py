import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advice_support import follow
from bathtub import DataError, Lifetimes, RepairLog, read_fleet, read_lifetimes, read_repairs
from support import public

LOG = RepairLog(["A", "A", "B"], [120, 410, None], end=[700, 700, 650])
ORDERS = "Asset,Date,Work\nP-1,2021-01-11,Breakdown\nP-2,2021-02-01,Planned\nP-1,2021-03-02,Breakdown\n"
REGISTER = "Asset,Installed,Model,Site\nP-1,2021-01-01,x,N\np-2,2020-01-01,x,S\nP-3,2021-06-01,y,N\n"
BREAKDOWNS = {"failure_codes": ["Breakdown"], "observed_until": "2021-12-31"}


@pytest.mark.parametrize(
    "text",
    [
        "unit,time,events\nA,120,1\nA,410,1\nA,700,0\nB,650,0",
        "id,age,status\nA,120,F\nA,410,F\nA,700,S\nB,650,S",
        "system,time,censored\nA,120,0\nA,410,0\nA,700,1\nB,650,1",
        "Machine,Time,What\nA,120,Repair\nA,410,Failure\nA,700,End of test\nB,650,Still running",
        "unit,time,end\nA,120,700\nA,410,\nB,,650",
        "unit,time,end,status\nA,120,700,Closed\nA,410,700,Open\nB,,650,",
        "id,start,stop,status\nA,0,120,1\nA,120,410,1\nA,410,700,0\nB,0,650,0",
        "System ID,Event,Time to Event\nA,S,0\nA,F,120\nA,F,410\nA,E,700\nB,S,0\nB,E,650",
        "unit,TBF,failed\nA,120,1\nA,290,1\nA,290,0\nB,650,0",
        "unit,time,event\nA,0,Start\nA,120,Failure\nA,300,Inspection\nA,410,Failure\nA,700,End\nB,650,End",
    ],
)
def test_every_layout_gives_the_same_log(text):
    log = read_repairs(text)
    assert (log, log.warnings) == (LOG, ())


def test_gaps_end_in_a_suspension_and_keep_the_types():
    log = RepairLog(["A", "A", "B"], [120, 410, None], end=[700, 700, 650], type=["x", "x", "y"], time_unit="h")
    assert log.gaps() == Lifetimes([120, 290, 290, 650], [1, 1, 0, 0], group=list("xxxy"), unit="h")


def test_a_life_whose_beginning_was_not_seen_is_no_gap():
    assert RepairLog("A", [120, 410], start=100, end=700).gaps() == Lifetimes([290, 290], [1, 0])


def test_planned_work_may_renew_the_unit_or_not():
    log = read_repairs("unit,time,event\nA,100,PM\nA,250,Failure\nA,300,End")
    assert log.gaps() == Lifetimes([100, 150, 50], [0, 1, 0])
    assert log.gaps(planned_renews=False) == Lifetimes([250, 50], [1, 0])


logs = st.dictionaries(
    st.sampled_from(["a", "007", "Pump 3"]),
    st.lists(st.integers(1, 2000), min_size=1, max_size=6, unique=True).map(sorted),
    min_size=1,
)


@given(logs, st.sampled_from([None, "2019-02-28"]))
def test_gaps_add_up_to_the_time_observed_and_a_log_survives_export(times, in_service):
    frame = pd.DataFrame(
        [(unit, time, int(time < ages[-1])) for unit, ages in times.items() for time in ages],
        columns=["unit", "time", "failures"],
    )
    log = RepairLog(frame.unit, frame.time, frame.failures, in_service=in_service, time_unit="days")
    gaps = log.gaps()
    assert gaps.time.sum() == sum(ages[-1] for ages in times.values())
    assert gaps.failures == frame.failures.sum() == read_fleet(log).failures.sum()
    assert (
        read_lifetimes(frame.rename(columns={"failures": "failed"}), columns={"unit": "unit"}, gaps=True, unit="days")
        == gaps
    )
    assert read_repairs(log.to_dataframe().to_csv(index=False), unit="days") == log


def test_a_second_table_gives_ages_types_and_the_units_that_never_failed():
    log = read_repairs(ORDERS, REGISTER, **BREAKDOWNS)
    assert (log.unit.tolist(), log.type.tolist()) == (["P-1", "P-1", "P-2", "P-3"], list("xxxy"))
    np.testing.assert_array_equal(log.time, [10, 60, 397, np.nan])
    assert (log.failures.tolist(), log.end.tolist(), log.warnings) == ([1, 1, 0, 0], [364, 364, 730, 213], ())
    assert read_fleet(log) == read_fleet(ORDERS, in_service=REGISTER, **BREAKDOWNS)
    assert read_fleet(log).exposure.tolist() == pytest.approx([1, 1, 1, 214 / 365])
    assert read_repairs(ORDERS, REGISTER, where={"Site": "N"}, **BREAKDOWNS).units == ("P-1", "P-3")
    assert read_repairs(ORDERS, REGISTER, where={"Asset": "P-3"}, **BREAKDOWNS).units == ("P-3",)


def test_in_service_dates_may_be_a_mapping_or_one_date():
    one_date = read_repairs(ORDERS, "2021-01-01", **BREAKDOWNS)
    assert read_repairs(ORDERS, dict.fromkeys(["P-1", "P-2"], pd.Timestamp("2021-01-01")), **BREAKDOWNS) == one_date
    assert one_date.time.tolist() == [10, 60, 31]
    with pytest.raises(DataError, match=r"Row 3.*'P-2' is not in the table of in-service dates"):
        read_repairs(ORDERS, {"P-1": "2021-01-01"}, **BREAKDOWNS)


def test_a_window_leaves_out_the_failures_beyond_it_and_keeps_its_last_day():
    text = "unit,date\na,2020-06-01\na,2021-01-21\na,2021-12-31 14:00\na,2022-01-01\n"
    log = read_repairs(text, "2020-01-01", observed_from="2021-01-01", observed_until="2021-12-31")
    assert (log.failures.sum(), log.start[0]) == (2, 366)
    assert "Left out 2 failures outside the window of observation." in log.notes
    assert read_fleet(log).to_dataframe()[["age", "failures"]].to_numpy().tolist() == [[2, 2]]


def test_the_start_and_end_of_an_outage_are_no_window():
    text = "unit,start,end\na,2021-01-11,2021-01-13\na,2021-02-20,2021-02-21\nb,2021-03-22,2021-03-25\n"
    log = follow(read_repairs, text, "same dates", observed_from="2021-01-01", observed_until="2021-12-31")
    assert (log.time.tolist(), set(log.end)) == ([10, 50, 80], {364})


def test_an_end_just_after_every_failure_is_doubted():
    text = "unit,installed,date,end\n" + "".join(f"{u},2015-01-01,2021-0{u}-15,2021-0{u}-17\n" for u in (1, 2, 3))
    log = follow(read_repairs, text, "end of the repair", observed_until="2022-01-01")
    assert set(log.end) == {2557}


def test_a_list_of_work_orders_in_which_every_unit_failed_once_is_doubted():
    text = "unit,date\n" + "".join(f"u{unit},2021-05-{unit + 13}\n" for unit in range(12))
    log = read_repairs(text, observed_from="2021-01-01", observed_until="2021-12-31")
    assert "never failed" in log.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "unit,days,event\nA,,Start\nA,50,Failure\nA,90,End\nB,5,Start\nB,80,End",
        "unit,date,event,in service\nA,,Start,2019-01-01\nA,2021-01-05,Failure,\nA,2022-01-05,End,",
    ],
    ids=["ages", "dates"],
)
def test_a_row_that_starts_a_record_at_no_time_is_doubted(text):
    (warning,) = read_repairs(text).warnings
    assert "the start of the record of unit 'A' is blank" in warning


def test_the_valve_seats_keep_their_times():
    log = read_repairs(public("valve_seats"))
    table = pd.read_csv(public("valve_seats"))
    assert (len(log.units), log.failures.sum()) == (41, 48)
    assert log.gaps().time.sum() == table.groupby("unit").time.max().sum()


@pytest.mark.parametrize("shape", [1, 2, 3])
def test_a_log_that_begins_long_after_its_units_did_is_doubted_and_a_complete_one_is_not(shape):
    generator = np.random.default_rng(shape)
    for _ in range(20):
        days = 7000 * generator.random(300) ** (1 / shape)
        orders = pd.DataFrame({"unit": generator.choice(list("abc"), 300)})
        orders["date"] = np.datetime64("2005-01-01") + np.ceil(days).astype(int)
        assert not read_repairs(orders, "2005-01-01", observed_until="2024-12-31").warnings
        late = read_repairs(orders[days > 6000], "2005-01-01", observed_until="2024-12-31")
        assert "free of failures" in late.warnings[0]
