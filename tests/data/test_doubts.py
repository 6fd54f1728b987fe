"""What a reader doubts or asks, where each answer leads, and what it lets pass in silence."""

import numpy as np
import pandas as pd
import pytest

import bathtub
from advice_support import follow, is_left_open, messages
from bathtub import (
    DataError,
    FleetCounts,
    Lifetimes,
    OneShotTests,
    RateEvidence,
    RepairLog,
    read_fleet,
    read_lifetimes,
    read_one_shot,
    read_rates,
    read_repairs,
)

intervals = Lifetimes.from_intervals


def rows(text):
    return text.replace(" / ", "\n") + "\n"


def lines(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


TIMES = [26, 34, 62, 51, 27, 44, 46, 30, 71, 18]
EARLIER = [14, 22, 50, 39, 15, 32, 34, 18, 66, 3]
FAILED = [1, 0, 1, 1, 0, 1, 0, 1, 1, 0]
WITH_EARLIER = lines("time,failed,x", TIMES, FAILED, EARLIER)
LATER = [time + 4 if failed else "" for time, failed in zip(TIMES, FAILED, strict=True)]
CLOCK = [120, 310, 450, 700, 820]
GAPS = [120, 190, 140, 250, 120]
DATES = ["2021-01-15", "2021-03-20", "2021-06-25", "2021-09-13", "2022-01-30"]
TESTED_AGAIN = rows("Inspection,Inspected,Failed / 10,50,1 / 20,50,3 / 30,50,7")
RISING = lines("unit,age,failures", "a" * 12, range(1, 13), np.cumsum(range(1, 13)))
PLANTS = rows("plant,pumps,failures,years / a,4,2,10 / b,12,9,8 / c,2,0,15")

# Each case: the reader, the table, a clause of each answer that its author would take, and the data meant.
CASES = {
    "counts under an unknown header": (
        read_lifetimes,
        rows("time,failed,k / 10,1,2 / 20,1,5 / 30,1,1 / 30,0,40"),
        ["number of units"],
        Lifetimes([10, 20, 30, 30], [1, 1, 1, 0], [2, 5, 1, 40]),
    ),
    "weights": (
        read_lifetimes,
        rows("time,failed,weight / 10,1,0.5 / 20,0,2.5"),
        ["number of units"],
        Lifetimes([10, 20], [1, 0], [0.5, 2.5]),
    ),
    "entry ages under an unknown header": (
        read_lifetimes,
        WITH_EARLIER,
        ["under observation"],
        Lifetimes(TIMES, FAILED, entry=EARLIER),
    ),
    "last inspections under an unknown header": (
        read_lifetimes,
        WITH_EARLIER,
        ["last seen working"],
        intervals(np.where(FAILED, EARLIER, TIMES), np.where(FAILED, TIMES, np.inf)),
    ),
    "a meter's reading when fitted": (
        read_lifetimes,
        lines("Meter at removal,Status,Meter at fitment", TIMES, FAILED, EARLIER),
        ["was new"],
        Lifetimes(np.subtract(TIMES, EARLIER), FAILED),
    ),
    "a duration from an earlier age": (
        read_lifetimes,
        rows("duration,failed,age at start / 3,1,20 / 5,0,12"),
        ["counted on"],
        Lifetimes([23, 17], [1, 0], entry=[20, 12]),
    ),
    "a duration from the entry": (
        read_lifetimes,
        rows("duration,failed,entry / 3,1,20 / 5,0,12"),
        ["counted from that age"],
        Lifetimes([23, 17], [1, 0], entry=[20, 12]),
    ),
    "upper bounds under an unknown header": (
        read_lifetimes,
        lines("time,time2", TIMES, LATER),
        ["came between"],
        intervals(TIMES, [bound or None for bound in LATER]),
    ),
    "a time and both bounds": (
        read_lifetimes,
        rows("time,lower,upper / 15,10,20 / 25,20,30"),
        ["two bounds"],
        intervals([10, 20], [20, 30]),
    ),
    "an interval's other end": (
        read_lifetimes,
        rows("time,status,b / 10,Exact,10 / 20,Interval,25 / 30,Right,"),
        ["end of the interval"],
        intervals([10, 20, 30], [10, 25, None]),
    ),
    "intervals with no other end": (
        read_lifetimes,
        rows("time,status / 10,Interval / 20,Interval / 30,Right"),
        ["every time in the table"],
        intervals([0, 10, 30], [10, 20, None]),
    ),
    "a status that calls intervals censored": (
        read_lifetimes,
        rows("lower,upper,censored / 5,5,0 / 10,20,1 / 30,,1"),
        ["bounds alone"],
        intervals([5, 10, 30], [5, 20, None]),
    ),
    "suspensions within bounds": (
        read_lifetimes,
        rows("lower,upper,status / 0,10,F / 10,20,F / 10,20,S"),
        ["still working"],
        intervals([0, 10, 20], [10, 20, None]),
    ),
    "kinds of censoring beside a status": (
        read_lifetimes,
        rows("time,failed,kind / 10,1,left / 20,1,exact / 30,0,right"),
        ["it does"],
        intervals([0, 20, 30], [10, 20, None]),
    ),
    "minus one for yes": (
        read_lifetimes,
        rows("time,failed / 10,-1 / 20,0"),
        ["a failure at that age"],
        Lifetimes([10, 20], [1, 0]),
    ),
    "a blank beside failures": (
        read_lifetimes,
        rows("time,status / 10,F / 20,"),
        ["had not failed"],
        Lifetimes([10, 20], [1, 0]),
    ),
    "a blank beside suspensions": (
        read_lifetimes,
        rows("time,status / 10, / 20,S"),
        ["is a failure"],
        Lifetimes([10, 20], [1, 0]),
    ),
    "a flag": (read_lifetimes, rows("time,c / 5,1 / 6,0"), ["is a suspension"], Lifetimes([5, 6], [0, 1])),
    "a status in unknown words": (
        read_lifetimes,
        rows("time,Befund / 5,defekt / 6,intakt / 7,defekt / 9,intakt"),
        ["name the values"],
        Lifetimes([5, 6, 7, 9], [1, 0, 1, 0]),
        {"failure_codes": ["defekt"]},
    ),
    "blank modes and no status": (
        read_lifetimes,
        rows("time,failure mode / 5,leak / 6, / 7,crack"),
        ["the failures are"],
        Lifetimes([5, 6, 7], [1, 0, 1], mode=["leak", "", "crack"]),
    ),
    "planned removals marked as failures": (
        read_lifetimes,
        rows("time,failed,job / 5,1,Breakdown / 6,1,Planned PM / 7,0,"),
        ["only 'Breakdown'"],
        Lifetimes([5, 6, 7], [1, 0, 0]),
    ),
    "survivors at the end of a test": (
        read_lifetimes,
        rows("hours / 120 / 340 / 610 / 1000 / 1000 / 1000"),
        ["still working"],
        Lifetimes([120, 340, 610, 1000, 1000, 1000], [1, 1, 1, 0, 0, 0], unit="h"),
    ),
    "survivors with no time": (
        read_lifetimes,
        rows("serial,hours / a,120 / b, / c,"),
        ["at one age"],
        Lifetimes([120, 500, 500], [1, 0, 0], unit="h"),
        {"observed_until": 500},
    ),
    "survivors' ages in another column": (
        read_lifetimes,
        rows("hours to failure,current hours / 120,120 / ,400 / ,650"),
        ["those units' ages"],
        Lifetimes([120, 400, 650], [1, 0, 0], unit="h"),
    ),
    "passes and failures of an inspection": (
        read_lifetimes,
        rows("age,status / 5,pass / 6,fail / 9,fail"),
        ["only once"],
        intervals([5, 0, 0], [None, 6, 9]),
    ),
    "failures at inspections": (
        read_lifetimes,
        rows("Inspection,Status,Qty / 10,F,2 / 20,F,3 / 20,S,15"),
        ["same units"],
        intervals([0, 10, 20], [10, 20, None], [2, 3, 15]),
    ),
    "failures of an unstated number": (
        read_lifetimes,
        rows("months,failures / 6,2 / 12,0 / 18,5 / 24,0"),
        ["successive inspections"],
        intervals([0, 12, 24], [6, 18, None], [2, 5, 33], unit="months"),
        {"sample_size": 40},
    ),
    "cracks of an unstated number": (
        read_lifetimes,
        rows("days,cracked / 100,5 / 200,2 / 300,9"),
        ["counts the failures"],
        intervals([0, 100, 200, 300], [100, 200, 300, None], [5, 2, 9, 24], unit="days"),
        {"sample_size": 40},
    ),
    "the same units inspected again": (
        read_lifetimes,
        TESTED_AGAIN,
        ["failed since the one before"],
        intervals([0, 10, 20, 30], [10, 20, 30, None], [1, 3, 7, 39]),
    ),
    "running totals at inspections": (
        read_lifetimes,
        TESTED_AGAIN,
        ["running totals"],
        intervals([0, 10, 20, 30], [10, 20, 30, None], [1, 2, 4, 43]),
    ),
    "a cumulative clock": (
        read_lifetimes,
        lines("Cumulative hours", CLOCK),
        ["times between"],
        Lifetimes(GAPS, unit="h"),
    ),
    "a clock that rises with the dates": (
        read_lifetimes,
        lines("date,hours", DATES, CLOCK),
        ["times between"],
        Lifetimes(GAPS, unit="h"),
    ),
    "one machine's clock": (
        read_lifetimes,
        lines("machine,time", "M" * 5, CLOCK),
        ["times between"],
        Lifetimes(GAPS),
    ),
    "a log with no closing rows": (
        read_lifetimes,
        rows("Pump no,time / 7,300 / 9,50 / 7,100"),
        ["times between"],
        Lifetimes([100, 200, 50]),
    ),
    "a log under an unknown header": (
        read_lifetimes,
        rows("Fahrzeug,time,status / x,100,F / x,250,S / y,60,F / y,90,F / y,300,S"),
        ["times between"],
        Lifetimes([100, 150, 60, 30, 210], [1, 0, 1, 1, 0]),
    ),
    "two columns of times": (
        read_lifetimes,
        rows("Flight hours,Engine cycles / 120,40 / 340,99"),
        ["'Engine cycles'"],
        Lifetimes([40, 99], unit="cycles"),
    ),
    "R's interval codes": (
        read_lifetimes,
        rows("time,time2,event / 10,10,1 / 20,20,0 / 5,5,2 / 12,18,3"),
        ["as in R", "end of the interval"],
        intervals([10, 20, 0, 12], [10, None, 5, 18]),
    ),
    "a legend above the table": (
        read_lifetimes,
        rows("# status: 0 = failed, 1 = suspended / time,status / 120,0 / 340,1"),
        ["0 is a failure"],
        Lifetimes([120, 340], [1, 0]),
    ),
    "the size of the sample above the table": (
        read_lifetimes,
        rows("20 units on test, stopped at 500 h / Failure time / 120 / 340"),
        ["a later age"],
        Lifetimes([120, 340, 500], [1, 1, 0], [1, 1, 18]),
        {"observed_until": 500},
    ),
    "removals beside running units": (
        read_lifetimes,
        rows("time,status / 5,Removed / 6,Running"),
        ["had failed"],
        Lifetimes([5, 6], [1, 0]),
    ),
    "a code that may be a failure or not": (
        read_lifetimes,
        rows("time,status / 5,Failed / 6,Stolen / 7,Running"),
        ["only the rows"],
        Lifetimes([5, 6, 7], [1, 0, 0]),
    ),
    "ranges with no survivors": (
        read_lifetimes,
        rows("Interval,Failures / 0-6,3 / 6-12,5"),
        ["number of units"],
        intervals([0, 6, 12], [6, 12, None], [3, 5, 12]),
        {"sample_size": 20},
    ),
    "survivors that are not counted from the start": (
        read_lifetimes,
        rows("time,surviving / 10,18 / 20,13"),
        ["number of units"],
        intervals([0, 10, 20], [10, 20, None], [2, 5, 13]),
        {"sample_size": 20},
    ),
    "withdrawals under an unknown header": (
        read_lifetimes,
        rows("time,failures,gone / 10,2,3 / 20,5,0 / 30,0,9"),
        ["left unfailed"],
        Lifetimes([10, 20, 10, 30], [1, 1, 0, 0], [2, 5, 3, 9]),
    ),
    "spells of observation": (
        read_lifetimes,
        rows("id,tstart,tstop,status / 1,0,50,0 / 1,50,120,1 / 2,0,80,0"),
        ["observed from"],
        Lifetimes([50, 120, 80], [0, 1, 0], entry=[0, 50, 0]),
    ),
    "a ticked column of breakdowns": (
        read_repairs,
        rows("unit,time,end,Breakdown / a,10,50,X / a,20,50, / a,30,50,X"),
        ["only some"],
        RepairLog("a", [10, 30], end=50),
    ),
    "order types": (
        read_repairs,
        rows("unit,time,end,Order Type / a,10,50,ZM01 / a,20,50,ZM02"),
        ["only some"],
        RepairLog("a", [10], end=50),
        {"failure_codes": ["ZM01"]},
    ),
    "cancelled orders": (
        read_repairs,
        rows("unit,time,end,status / a,10,50,COMP / a,20,50,CAN"),
        ["only the rows"],
        RepairLog("a", [10], end=50),
    ),
    "a cost of zero that ends a record": (
        read_repairs,
        rows("System,Age,Cost / 1,100,40 / 1,500,0 / 2,450,0"),
        ["ends a record"],
        RepairLog(["1", "2"], [100, None], end=[500, 450]),
    ),
    "a fleet's total as a unit": (
        read_fleet,
        rows("unit,Y1,Y2 / A,3,1 / B,1,4 / All ships,4,5"),
        ["their total"],
        FleetCounts("all", list("ABAB"), [1, 1, 2, 2], [3, 1, 1, 4]),
    ),
    "a year with only planned work": (
        read_fleet,
        rows("unit,age,failures,work / a,1,3,corrective / a,2,1,preventive"),
        ["only the rows"],
        FleetCounts("all", "a", [1, 2], [3, 0]),
    ),
    "the plants' total as a source": (
        read_rates,
        rows("source,failures,exposure / A,3,80 / B,1,40 / Industry,4,120"),
        ["their total"],
        RateEvidence(["A", "B"], [3, 1], [80, 40]),
    ),
    "weeks with their numbers of failures": (
        read_lifetimes,
        rows("Week,Found / 1,5 / 2,16 / 3,2 / 4,5"),
        ["counts the failures"],
        intervals([0, 1, 2, 3, 4], [1, 2, 3, 4, None], [5, 16, 2, 5, 72], unit="weeks"),
        {"sample_size": 100},
    ),
    "a failure date that survivors lack": (
        read_lifetimes,
        rows("time,Failure date / 410,2021-03-02 / 950,"),
        ["had not failed"],
        Lifetimes([410, 950], [1, 0]),
    ),
    "yes for still in service": (
        read_lifetimes,
        rows("time,In service / 410,no / 950,yes"),
        ["is a suspension"],
        Lifetimes([410, 950], [1, 0]),
    ),
    "left and right under any header": (
        read_lifetimes,
        rows("time,Obs / 10,Left / 20,Right"),
        ["is the status"],
        intervals([0, 20], [10, None]),
    ),
    "counts under Total": (
        read_lifetimes,
        rows("time,status,Total / 8,S,40 / 12,F,1 / 19,F,1"),
        ["number of units"],
        Lifetimes([8, 12, 19], [0, 1, 1], [40, 1, 1]),
    ),
    "survivors in batches": (
        read_lifetimes,
        rows("time,status,Vehicles / 80,S,40 / 12,F,1 / 95,S,17 / 19,F,1 / 7,F,1 / 50,S,22"),
        ["number of units"],
        Lifetimes([80, 12, 95, 19, 7, 50], [0, 1, 0, 1, 1, 0], [40, 1, 17, 1, 1, 22]),
    ),
    "the day on which each record begins": (
        read_lifetimes,
        rows("installed,Monitoring since,failure date / 2020-01-01,2020-01-11,2020-01-31"),
        ["record begins"],
        Lifetimes([30], entry=[10], unit="days"),
    ),
    "a log by location": (
        read_lifetimes,
        rows("Location,time,failed / x,100,1 / x,250,0 / y,60,1 / y,300,0"),
        ["times between"],
        Lifetimes([100, 150, 60, 240], [1, 0, 1, 0]),
    ),
    "a clock with its newest row first": (
        read_lifetimes,
        lines("time,event", CLOCK[::-1], ["failure", "PM", "failure", "failure", "failure"]),
        ["times between"],
        Lifetimes(GAPS, [1, 1, 1, 0, 1]),
    ),
    "open bounds beside a one-letter header": (
        read_lifetimes,
        rows("t,a,b / 5,60,72 / 12,80, / 3,55,61"),
        ["between 'a' and 'b'"],
        intervals([60, 80, 55], [72, None, 61]),
    ),
    "I for in service": (read_lifetimes, rows("time,status / 5,F / 6,I"), ["in service"], Lifetimes([5, 6], [1, 0])),
    "a log whose units only its closing rows show": (
        read_repairs,
        rows("Reg,time,failed / x,100,1 / x,250,0 / y,60,1 / y,300,0"),
        ["'Reg'"],
        RepairLog(["x", "y"], [100, 60], end=[250, 300]),
    ),
    "other jobs beside repairs": (
        read_repairs,
        rows("unit,time,end,Work / a,10,50,Repair / a,20,50,Oil change"),
        ["only some"],
        RepairLog("a", [10], end=50),
        {"failure_codes": ["Repair"]},
    ),
    "a log of gaps": (
        read_repairs,
        rows("unit,time,status / a,120,1 / a,60,1 / a,90,0 / b,200,0"),
        ["since the row before"],
        RepairLog(["a", "a", "b"], [120, 180, None], end=[270, 270, 200]),
    ),
    "a log with its own codes": (
        read_repairs,
        rows("unit,time,event / a,10,Leak / a,20,Inspection / a,50,End"),
        ["the failures are"],
        RepairLog("a", [10], end=50),
    ),
    "a log with no end": (
        read_repairs,
        rows("unit,time / a,10 / a,20 / b,15"),
        ["up to one age"],
        RepairLog(["a", "a", "b"], [10, 20, 15], end=40),
        {"observed_until": 40},
    ),
    "several failures in a row of a log": (
        read_repairs,
        rows("unit,time,end,qty / a,10,50,2 / a,20,50,1"),
        ["number of failures"],
        RepairLog("a", [10, 20], [2, 1], end=50),
    ),
    "units under an unknown header": (
        read_repairs,
        rows("Fahrzeug,time,end / x,10,50 / x,20,50 / y,,40"),
        ["'Fahrzeug'"],
        RepairLog(["x", "x", "y"], [10, 20, None], end=[50, 50, 40]),
    ),
    "a fleet's hours of use": (
        read_fleet,
        rows("unit,age,failures,hours run / a,1,2,900 / a,2,5,4000"),
        ["observed or used"],
        FleetCounts("all", "a", [1, 2], [2, 5], [900, 4000]),
    ),
    "a fleet's running totals": (
        read_fleet,
        RISING,
        ["are running totals"],
        FleetCounts("all", "a", range(1, 13), range(1, 13)),
    ),
    "a fleet's counts by kind of work": (
        read_fleet,
        rows("unit,age,failures,work / a,1,2,Corrective / a,1,4,Preventive / a,2,3,Corrective"),
        ["only the rows"],
        FleetCounts("all", "a", [1, 2], [2, 3]),
    ),
    "a wide table with a column that is no unit": (
        read_fleet,
        rows("age,Ajax,Ships / 1,4,12 / 2,0,12"),
        ["no unit"],
        FleetCounts("all", "Ajax", [1, 2], [4, 0]),
    ),
    "years of each pump": (
        read_rates,
        PLANTS,
        ["each of those units"],
        RateEvidence(list("abc"), [2, 9, 0], [40, 96, 30], unit="years"),
    ),
    "years of all pumps": (
        read_rates,
        PLANTS,
        ["their total"],
        RateEvidence(list("abc"), [2, 9, 0], [10, 8, 15], unit="years"),
    ),
    "rates of two components": (
        read_rates,
        rows("Component type,failures,exposure / pump,1,9 / pump,4,12 / valve,0,30"),
        ["do not pool", "'pump'"],
        RateEvidence(None, [1, 4], [9, 12]),
    ),
    "tests with counts under an unknown header": (
        read_one_shot,
        rows("age,result,k / 5,pass,19 / 5,fail,1 / 10,pass,17 / 10,fail,3"),
        ["number of units"],
        OneShotTests([5, 10], 20, [1, 3]),
    ),
    "tests with a status and a count": (
        read_one_shot,
        rows("age,failed,count / 5,0,18 / 5,1,2"),
        ["all of the row's units"],
        OneShotTests([5], 20, [2]),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_true_answer_gives_the_data_meant_and_ends_the_doubt(name):
    read, text, clauses, meant, *known = CASES[name]
    data = follow(read, text, *clauses, **(known[0] if known else {}))
    pd.testing.assert_frame_equal(data.to_dataframe(), meant.to_dataframe())
    assert (data, data.warnings) == (meant, ())


@pytest.mark.parametrize("name", CASES)
def test_no_answer_leads_back_to_its_own_message(name):
    read, text, *_ = CASES[name]
    found = messages(read, text)
    assert found
    for message in found:
        assert "=" not in message.problem
        for answer in message.answers:
            if not is_left_open(dict(answer.arguments)):
                assert message.problem not in [later.problem for later in messages(read, text, **answer.arguments)]


def harmless_columns(size, generator):
    return {
        "Cost EUR": generator.integers(1, 4000, size),
        "Price ($)": generator.integers(1, 5, size),
        "Serial": 40_100 + generator.permutation(5 * size)[:size],
        "S/N": [f"SN{number:04}" for number in generator.permutation(size)],
        "No.": np.arange(1, size + 1),
        "id": generator.permutation(size) + 1,
        "WO No": 400_100 + np.arange(size),
        "Remarks": generator.choice(["", "see report 12", "noisy, replaced at overhaul", "leak"], size),
        "Site": generator.choice(["North", "South"], size),
        "Side": generator.choice(["Left", "Right"], size),
        "Temperature": generator.choice([40, 60, 80], size),
        "Repair time (h)": generator.integers(1, 9, size),
        "Shift": generator.choice(["AM", "PM"], size),
        "Technician": generator.choice(["JS", "RK", "PM"], size),
        "Rated kW": generator.choice([5, 11, 22], size),
        "Report date": generator.choice(["2023-02-28", "2023-06-30", "2023-08-31"], size),
        "Batch": generator.integers(1, 4, size),
        "Inspector": generator.choice(["AB", "CD", "EF"], size),
        "Year built": generator.integers(1990, 2020, size),
    }


@pytest.mark.parametrize("size", [6, 25, 300])
@pytest.mark.parametrize("in_order", [False, True])
def test_a_cost_a_serial_number_or_a_remark_raises_no_doubt(size, in_order):
    for seed in range(5):
        generator = np.random.default_rng(seed)
        times = np.ceil(1000 * generator.weibull(2, size))
        lives = pd.DataFrame({"hours": np.sort(times) if in_order else times, "failed": np.arange(size) % 3 > 0})
        for name, values in harmless_columns(size, generator).items():
            data = read_lifetimes(lives.assign(**{name: values}).to_csv(index=False))
            assert (data, data.warnings) == (read_lifetimes(lives), ()), name


@pytest.mark.parametrize(
    ("read", "table"),
    [
        (read_fleet, {"unit": list("aaabbb"), "age": [1, 2, 3] * 2, "failures": [2, 0, 5, 1, 4, 3]}),
        (read_repairs, {"unit": list("aaabbb"), "time": [5, 9, 30, 2, 7, 11], "end": 40}),
        (read_rates, {"source": list("abcdef"), "failures": [2, 0, 5, 1, 4, 3], "exposure": [9, 4, 30, 2, 7, 11]}),
        (read_one_shot, {"age": [2, 4, 6, 8, 10, 12], "tested": 20, "failed": [0, 1, 0, 2, 4, 3]}),
        (read_one_shot, {"age": [2, 4, 6, 8, 10, 12], "result": ["pass", "pass", "fail"] * 2}),
    ],
)
def test_the_other_readers_let_harmless_columns_pass_too(read, table):
    frame = pd.DataFrame(table)
    for name, values in harmless_columns(6, np.random.default_rng(0)).items():
        if not read.__name__.endswith(("fleet", "repairs", "rates")) or name not in ("id", "Serial", "Site"):
            data = read(frame.assign(**{name: values}))
            assert (data, data.warnings) == (read(frame), ()), name


def test_an_unrelated_column_under_an_unknown_header_is_seldom_doubted():
    generator = np.random.default_rng(1)
    doubts = 0
    for _ in range(200):
        times = 1000 * generator.weibull(2, 12)
        other = generator.uniform(100, 1500) * generator.random(12)
        doubts += bool(read_lifetimes(pd.DataFrame({"time": times, "failed": 1, "x": other})).warnings)
    assert doubts <= 10


OF_EACH_KIND = {
    "read_rates": [
        "plant,failures,exposure / a,2,10.5 / b,0,4",
        "Site,No. of failures,Operating hours / a,2,9000 / b,0,4000 / c,7,12000",
        "Plant,Breakdowns,Operating hours / A,2,12000 / B,0,8000 / C,5,30000",
        "source,failures,demands / a,2,100 / b,0,40",
    ],
    "read_fleet": [
        "age,Ajax,Hero / 1,4,2 / 2,0,7 / 3,1,1",
        "Ship,1,2,3 / Ajax,4,0,1 / Hero,2,7,",
        "unit,age,failures / a,1,2 / a,2,0 / b,1,5",
    ],
    "read_repairs": [
        "unit,days,event / 1,120,Replacement / 1,700,End / 2,650,End",
        "Asset,Date / a,2021-03-15 / b,2021-05-20 / a,2022-01-17",
    ],
    "read_one_shot": ["age,tested,passed / 5,20,20 / 10,20,17", "age,result / 5,pass / 10,fail"],
    "read_lifetimes": [
        "lower,upper,count / 0,10,2 / 10,,9",
        "hours,censored / 120,0 / 340,1 / 90,0",
        "Month,Shipped,Feb,Mar / Jan,200,4,5 / Feb,260,,3",
    ],
}


@pytest.mark.parametrize(("right", "text"), [(right, text) for right in OF_EACH_KIND for text in OF_EACH_KIND[right]])
@pytest.mark.parametrize("wrong", OF_EACH_KIND)
def test_a_table_of_another_kind_is_sent_to_its_reader_and_estimator(wrong, right, text):
    found = " ".join(messages(getattr(bathtub, wrong), rows(text)))
    if wrong == right or (wrong, right) == ("read_fleet", "read_repairs"):
        assert "seems to hold" not in found
    else:
        assert right in found
        assert "Estimator" in found


def test_data_of_another_type_are_refused_by_name():
    with pytest.raises(DataError, match=r"RepairLog holds.*gaps\(\)"):
        bathtub.fit_piecewise_weibull(RepairLog("a", [10], end=50))


@pytest.mark.parametrize(
    ("read", "text", "where", "kept"),
    [
        (read_lifetimes, "time,site / 5,N / 6,S / 7,N", {"site": "N"}, Lifetimes([5, 7])),
        (read_lifetimes, "time,Vendor / 5,A / 6,B", {"group": ["B"]}, Lifetimes([6], group="B")),
        (read_lifetimes, "time,temp / 5,40 / bad,60.0 / 7,80", {"temp": [40, 80.0]}, Lifetimes([5, 7])),
        (read_lifetimes, "time,status / 5,F / 6,void / 7,S", {"status": ["F", "S"]}, Lifetimes([5, 7], [1, 0])),
        (read_fleet, "age,a,b / 1,4,2", {"unit": "b"}, FleetCounts("all", "b", [1], [2])),
        (read_fleet, "type,unit,age,failures / x,a,1,2 / y,b,1,3", {"type": "y"}, FleetCounts("y", "b", [1], [3])),
        (read_repairs, "unit,site,time,end / a,N,5,9 / a,,6,9 / b,S,7,9", {"site": "N"}, RepairLog("a", [5, 6], end=9)),
        (
            read_repairs,
            "unit,job,time,end / a,Breakdown,5,9 / b,Planned,7,8",
            {"job": "Breakdown"},
            RepairLog(["a", "b"], [5, None], end=[9, 8]),
        ),
        (read_rates, "source,failures,exposure / a,1,2 / b,3,4", {"source": "b"}, RateEvidence("b", [3], [4])),
        (read_one_shot, "age,lot,tested,failed / 5,1,9,1 / 5,2,8,0", {"lot": 2}, OneShotTests([5], 8, [0])),
    ],
)
def test_where_keeps_the_chosen_rows(read, text, where, kept):
    data = read(rows(text), where=where)
    assert (data, data.warnings) == (kept, ())
    with pytest.raises(DataError, match="No row has 'nothing'"):
        read(rows(text), where=dict.fromkeys(where, "nothing"))


def test_a_filter_on_the_outcome_is_doubted_and_becomes_failure_codes():
    text = rows("time,Reason / 5,Leak / 6,Crack / 7,Still running")
    (message,) = messages(read_lifetimes, text, where={"Reason": "Leak"})
    assert "no fair sample" in message
    assert read_lifetimes(text, **message.answers[0].arguments) == Lifetimes([5, 6, 7], [1, 0, 0])
    assert read_lifetimes(Lifetimes([5, 6], [1, 0]), where={"failed": True}).warnings
    assert read_one_shot(rows("age,result / 5,pass / 6,fail"), where={"result": "fail"}).warnings


def test_a_filter_that_leaves_only_failures_is_doubted_under_any_header():
    text = rows("time,status,Part / 100,F,Seal / 200,S, / 300,F,Motor / 400,S,")
    (message,) = messages(read_lifetimes, text, where={"Part": "Seal"})
    assert read_lifetimes(text, **message.answers[0].arguments) == Lifetimes([100, 200, 300, 400], [1, 0, 0, 0])


def test_a_filter_may_remove_every_row_of_a_failure_code():
    text = rows("time,reason,site / 5,Leak,N / 6,Crack,S / 7,OK,N")
    data = read_lifetimes(text, failure_codes=["Leak", "Crack"], where={"site": "N"})
    assert (data.failures, data.units) == (1, 2)


def test_a_filter_on_a_log_that_may_be_of_failures_or_of_units_is_doubted():
    text = rows("unit,time,end,x / a,5,9,seal / b,7,8,motor")
    (message,) = messages(read_repairs, text, where={"x": "seal"})
    assert read_repairs(text, **message.answers[0].arguments) == RepairLog(["a", "b"], [5, None], end=[9, 8])


def test_a_failure_code_that_is_mistyped_in_the_table_is_doubted():
    text = rows("time,reason / 5,Seal leak / 6,Seal leak / 7,Seal leek / 8,Planned")
    (message,) = messages(read_lifetimes, text, failure_codes=["Seal leak"])
    assert read_lifetimes(text, **message.answers[0].arguments).failures == 3


def test_left_stays_censored_among_a_users_own_codes():
    text = rows("time,status / 5,Left / 6,cracked / 7,Right")
    assert read_lifetimes(text, failure_codes=["Left", "cracked"]) == intervals([0, 6, 7], [5, 6, None])


@pytest.mark.parametrize(
    ("read", "text", "doubt"),
    [
        (read_lifetimes, "Load,time / Low,340 / Average,220 / High,120", "word for an average"),
        (read_lifetimes, "time,Percent failed / 100,5 / 200,15", "share of a sample"),
        (read_lifetimes, "time,right truncation / 50,80 / 70,95", "right truncation"),
        (read_lifetimes, "time / 120 / 340*", "A star"),
        (read_lifetimes, "lower,upper / 10,20 / 20,#N/A", "counts as still working"),
        (read_lifetimes, "Pump,hours,Trips / a,900,2 / b,400,0 / c,700,5", "read_rates"),
        (read_lifetimes, "Serial,Downtime (h) / a,3 / b,5", "how long a repair took"),
        (read_repairs, "WO,unit,time,end / 401,a,5,9 / 401,a,5,9 / 402,a,7,9", "lines of one job"),
        (read_repairs, "Site,unit,time,end / N,P1,5,9 / S,P1,7,9", "more than one 'Site'"),
        (read_repairs, "id,start,stop,status / 1,0,50,1 / 1,60,90,0", "gaps or overlap"),
        (read_fleet, "unit,age,failures / a,2019,2 / a,2020,1", "years of the calendar"),
        (read_rates, "failures,Exposure (h),median (per cycle),EF / 3,900,, / ,,0.3,10", "read as a rate per h"),
        (read_one_shot, "time,failed,censored / 5,1,0 / 6,0,1", "belongs with lifetimes"),
    ],
)
def test_doubts_that_only_a_better_table_settles(read, text, doubt):
    assert doubt in " ".join(read(rows(text)).warnings)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("time,Group / 5,F / 6,S", Lifetimes([5, 6], [1, 0])),
        ("time,Shift / 5,AM / 6,PM", Lifetimes([5, 6])),
        ("time,Censoring / 5,left / 6,none / 7,right", intervals([0, 6, 7], [5, 6, None])),
        ("time,status / 5,LC / 6,F / 7,RC", intervals([0, 6, 7], [5, 6, None])),
        ("time,status / 5,Found failed / 6,Failed / 7,OK", intervals([0, 6, 7], [5, 6, None])),
        ("Batch,Specimen,time / A,1,9 / A,2,5 / B,1,7 / B,2,8", Lifetimes([9, 5, 7, 8])),
    ],
)
def test_clear_tables_are_read_in_silence(text, meant):
    data = read_lifetimes(rows(text))
    assert (data, data.warnings) == (meant, ())


def test_a_filter_that_drops_another_mode_is_doubted():
    text = rows("time,Reason / 10,Leak / 20,Running / 30,Wear")
    assert read_lifetimes(text, where={"Reason": ["Leak", "Running"]}, failure_codes=["Leak"]).warnings


@pytest.mark.parametrize(("last", "arguments"), [("50+", {}), ("", {"observed_until": 50})])
def test_times_in_order_may_end_in_a_mark_or_a_blank(last, arguments):
    data = read_lifetimes(lines("time,cost", [10, 20, 30, 40, last], [5, 9, 2, 7, 1]), **arguments)
    assert (data, data.warnings) == (Lifetimes([10, 20, 30, 40, 50], [1, 1, 1, 1, 0]), ())


@pytest.mark.parametrize(
    ("read", "text", "arguments"),
    [
        (read_lifetimes, "3 units on test / time / 120 / 340 / 95", {}),
        (read_lifetimes, "# status: 1 = failed, 0 = suspended / time,status / 120,1 / 340,0", {}),
        (read_lifetimes, "time / 120 / 120 / 340 / 340 / 500 / 500 / 500", {}),
        (read_lifetimes, "Load,time / Low,340 / High,120 / Average,230", {}),
        (read_lifetimes, "time,Fault / 410,wear / 950,crack / 620,leak", {}),
        (read_lifetimes, "time,status,Total / 8,S,4100 / 12,F,380 / 19,F,975", {}),
        (read_lifetimes, "time,status,Location / 300,F,x / 250,S,x / 60,S,y / 90,F,y", {}),
        (read_lifetimes, "Failure No,Time to failure / 1,12 / 2,15 / 3,19 / 4,24 / 5,31", {}),
        (read_lifetimes, "time,mode / 5,Bearing 1 / 9,Bearing 1 / 7,Bearing 2", {"failure_codes": ["Bearing 1"]}),
        (read_lifetimes, "time,status,site / 5,F,N / 6,F,S / 7,S,S", {"where": {"site": "N"}}),
        (read_lifetimes, "installed,Last PM,failure date / 2020-01-01,2020-01-11,2020-01-31", {}),
        (read_lifetimes, "age,tested,failed / 2,40,0 / 4,40,2 / 6,40,5", {}),
        (read_repairs, "WO,unit,time,end / 401,a,5,9 / 402,a,5,9 / 403,a,7,9", {}),
        (read_repairs, "Site,unit,time,end / N,P1,5,9 / N,P1,6,9 / S,P2,7,9", {}),
        (read_repairs, "unit,time,end,Description / a,5,9,Leak found after planned stop / a,7,9,Motor burnt", {}),
        (read_fleet, "age,A,B,C / 1,3,1,4 / 2,1,4,2 / 3,0,0,3", {}),
        (read_rates, "source,failures,exposure / A,3,80 / B,1,40 / C,4,300", {}),
        (read_one_shot, "Serial,age,result / s1,5,pass / s2,5,fail / s3,9,pass", {}),
    ],
)
def test_a_table_that_only_resembles_a_doubtful_one_raises_no_doubt(read, text, arguments):
    assert read(rows(text), **arguments).warnings == ()
