"""Counting a log's failures by age. A partly observed year has partial exposure."""

from typing import Any

import numpy as np
import pandas as pd

from ....arguments import positive
from ....arrays import Floats
from ....errors import DataError
from ...advice import Advice, Answer
from ...checks import Column
from ...fleet_steps import STEPS_IN_A_YEAR, name_of_span, on_the_calendar
from ...fleet_subsystems import require_room
from ...reading.dates import Dates, years_between
from ...reading.headers import year_in
from ...reading.table import Table
from ...repairs import RepairLog, closing_times

_MOST_CELLS = 2_000_000
_ROUNDING = 1e-9
_SECONDS_IN_A_DAY = 24 * 3600
_DAYS_IN_A_YEAR = STEPS_IN_A_YEAR["day"]
_ROUNDED_HOURS = 0.001  # a month of 730.5 hours is often written as 730


def subsystem_of_each_event(table: Table, log: RepairLog) -> Any:
    """Return the labels of the log's rows that have failures, or None if the table names no subsystems."""
    if "subsystem" not in table.roles or not log.failures.any():
        return None
    return table.labels(table.roles["subsystem"]).values[log._source_rows[log.failures > 0]]


def count_by_age(log: RepairLog, period: float | None, notes: list[str], subsystems: Any = None) -> dict[str, Column]:
    """The columns of the long table. ``subsystems`` is what `subsystem_of_each_event` gives."""
    which = pd.factorize(log.unit)[0]
    is_dated = log.in_service is not None
    events, start, end = _years_by_anniversary(log, which, notes) if is_dated else _periods(log, period, notes)

    # Age k is the k-th year. A date belongs to the year that it opens, and an age to the one that it closes.
    first = np.floor(start + _ROUNDING) + 1
    last = np.ceil(end - _ROUNDING)
    ages = np.clip(np.floor(events) + 1 if is_dated else np.ceil(events - _ROUNDING), first, last)
    first_rows = np.unique(which, return_index=True)[1]
    spans = np.maximum(last - first + 1, 1)[first_rows]
    if spans.sum() > _MOST_CELLS:
        raise DataError(f"The log spans over {_MOST_CELLS} unit-years. Check its times, and the length of a year.")

    sizes = spans.astype(int)
    offsets = np.cumsum(sizes) - sizes
    row = np.repeat(first_rows, sizes)
    age = first[row] + np.arange(sizes.sum()) - np.repeat(offsets, sizes)
    has_failures = log.failures > 0
    cell_of_event = (offsets[which] + ages - first)[has_failures].astype(int).clip(0)
    cells = {
        "unit": log.unit[row],
        "age": age,
        "failures": np.bincount(cell_of_event, log.failures[has_failures], age.size).astype(float),
        "exposure": np.round(np.minimum(age, end[row]) - np.maximum(age - 1, start[row]), 12),
    }
    if log.type is not None:
        cells["type"] = log.type[row]
    if subsystems is not None:
        subsystem, names = pd.factorize(subsystems)
        require_room(age.size, len(names))
        cells = {name: np.repeat(values, len(names)) for name, values in cells.items()}
        cells["subsystem"] = np.tile(names, age.size)
        row_of_event = cell_of_event * len(names) + subsystem
        cells["failures"] = np.bincount(row_of_event, log.failures[has_failures], age.size * len(names))
    return {name: Column(name, values, lambda _: "The log") for name, values in cells.items()}


def ages_in_a_year(log: RepairLog, period: float | None) -> float:
    """Return how many of the ages of `count_by_age` make a year. It is 1 unless the log's own unit says otherwise."""
    year = year_in(log.time_unit)
    if log.in_service is not None or period is None or year is None:
        return 1.0
    years = on_the_calendar(period / year)
    if year > _DAYS_IN_A_YEAR:
        # Hours may be running time, of which a year has as much as the user says. But 168 or 730 are the calendar's.
        days = period / year * _DAYS_IN_A_YEAR
        is_exact = np.isclose(days, round(days)) or np.isclose(period / year, years, rtol=_ROUNDED_HOURS, atol=0)
        if name_of_span(years) is None or not is_exact:
            return 1.0
    return 1 / years


def _years_by_anniversary(log: RepairLog, which: np.ndarray, notes: list[str]) -> tuple[Floats, Floats, Floats]:
    born = log.in_service

    def date_at(days: Floats) -> Dates:
        return np.asarray(born + np.round(days * _SECONDS_IN_A_DAY).astype("m8[s]"))

    with np.errstate(invalid="ignore"):  # a row with no time has no date
        ages = years_between(born, date_at(log.time))
    last_date = date_at(log.end)
    end = years_between(born, last_date)
    # The last day counts in full, unless it is an anniversary on which nothing happened.
    is_a_whole_day = last_date == last_date.astype("M8[D]")
    is_a_whole_day &= (end != np.round(end)) | (closing_times(ages, which) >= end)
    end = np.where(is_a_whole_day, years_between(born, last_date + np.timedelta64(1, "D")), end)
    origin = "the in-service date" if log.from_new else "the start of the records"
    notes.append(f"Read as a repair log: age 1 is the first year from {origin}.")
    return ages, years_between(born, date_at(log.start)), end


def _periods(log: RepairLog, period: float | None, notes: list[str]) -> tuple[Floats, Floats, Floats]:
    if period is None:
        period = year_in(log.time_unit)
    if period is None:
        stated = f"are in {log.time_unit}" if log.time_unit else "state no unit"
        raise DataError(
            Advice(
                f"This is a log whose times {stated}, so the length of a year in them is unknown.",
                Answer("you know that length, as 365.25 is for days", {"period": ...}),
                in_code='If they are years of service with their counts, name them with columns={"age": ...}.',
            )
        )
    period = positive("period", period)
    step = "year" if ages_in_a_year(log, period) == 1 else "step"
    notes.append(f"Read as a repair log, with {period:g} {log.time_unit or 'units of time'} to each {step} of age.")
    return log.time / period, log.start / period, log.end / period
