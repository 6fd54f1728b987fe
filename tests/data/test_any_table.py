"""Whatever stands under whichever headers, a reader gives data or a DataError, and so does each of its answers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from advice_support import is_left_open, messages
from bathtub import read_fleet, read_lifetimes, read_one_shot, read_rates, read_repairs

NAMES = """
time, hours, age, T, x, c, failed, status, event, censored, result, count, n_events, failures, suspensions,
tested, passed, at risk, surviving, lower, upper, L, U, Start, Stop, end, entry, trunc, left censored, group,
mode, work, Order type, unit, Serial, type, site, installed, date, observed from, Install year, Month,
Shipped, Feb, Mar, 1, 2, exposure, demands, source, median, EF, p05, p95, % failed, Cost, Remarks, WO, TBF,
planned, Inspection, Cumulative hours,
"""
HEADERS = [name.strip() for name in NAMES.split(",")]
CELLS = [
    ["1", "0"],
    ["0", "1", "2", "3", "-1"],
    ["5", "12", "30", "44", "70", "130"],
    ["2.5", "40", "", "inf", "0"],
    ["1990", "2004", "2015", ""],
    ["F", "S"],
    ["Left", "Right", "Interval", "Exact"],
    ["Breakdown", "PM", "End", "Leak", ""],
    ["pass", "fail"],
    ["a", "b", "c"],
    ["Jan", "Feb", "Mar"],
    ["2020-01-15", "2021-06-30", "2022-03-25", ""],
    ["0-10", "10-20", ">20", "<5", "7+"],
    ["h", "days"],
    [""],
]
# Tables that take a reader far, as headers and their places in CELLS. Any other columns are added to them.
LAYOUTS = [
    {},
    {"time": 2, "status": 5},
    {"lower": 3, "upper": 3},
    {"time": 2, "failures": 1},
    {"installed": 11, "date": 11},
    {"Month": 10, "Shipped": 2, "Feb": 0, "Mar": 0},
    {"unit": 9, "time": 2, "event": 7},
    {"unit": 9, "date": 11},
    {"unit": 9, "age": 2, "failures": 0},
    {"failures": 0, "exposure": 2},
    {"age": 2, "tested": 2, "failed": 0},
]
ARGUMENTS = {
    read_lifetimes: {
        "sample_size": 500,
        "observed_from": 3,
        "observed_until": "2023-01-01",
        "gaps": True,
        "inspections": "successive",
        "cumulative": True,
        "failure_codes": [1],
    },
    read_repairs: {"observed_from": "2019-01-01", "observed_until": "2023-01-01", "in_service": {"a": "2018-01-01"}},
    read_fleet: {"period": 10, "observed_until": 200, "cumulative": True},
    read_rates: {"unit": "h"},
    read_one_shot: {"failure_codes": ["F"]},
}


def any_table(generator):
    size = generator.integers(1, 8)
    layout = LAYOUTS[generator.integers(len(LAYOUTS))]
    extras = {str(name): generator.integers(len(CELLS)) for name in generator.choice(HEADERS, generator.integers(1, 4))}
    names = list(layout | extras)
    columns = [generator.choice(CELLS[kind], size) for kind in (layout | extras).values()]
    return "\n".join(map(",".join, [names, *zip(*columns, strict=True)])) + "\n", names, columns


@pytest.mark.parametrize("read", ARGUMENTS)
@settings(max_examples=300)
@given(seed=st.integers(0, 2**32))
def test_any_table_gives_data_or_a_message_in_plain_words(read, seed):
    generator = np.random.default_rng(seed)
    text, names, columns = any_table(generator)
    arguments = {name: value for name, value in ARGUMENTS[read].items() if generator.random() < 0.15}
    if generator.random() < 0.15:
        arguments["where"] = {str(names[0]): str(columns[0][0])}
    for message in messages(read, text, **arguments):
        assert "Ellipsis" not in message
        for answer in message.answers:
            if not is_left_open(dict(answer.arguments)):
                messages(read, text, **arguments | dict(answer.arguments))
