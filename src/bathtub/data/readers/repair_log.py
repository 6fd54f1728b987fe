"""Counting a log of single failures by age. A partly observed year has partial exposure."""

import numpy as np
import pandas as pd

from ...arguments import positive
from ...arrays import Floats
from ...errors import DataError
from ..checks import Column, require_amounts, require_counts
from ..reading.dates import parse_dates, years_between
from ..reading.headers import unit_in
from ..reading.table import Table

_YEAR_IN = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25, "h": 8766.0}
_MOST_CELLS = 2_000_000


def count_log(table: Table, period: float | None, day_first: bool | None) -> dict[str, Column]:
    """The columns of the long table."""
    units, dated = table.roles["unit"].as_text(), "date" in table.roles
    units.refuse(units.values == "", "the unit is missing. Fill it in or remove the row.")
    which = pd.factorize(units.values)[0]
    events, start, end = _from_dates(table, which, day_first) if dated else _from_ages(table, which, period)
    stamp = table.roles["date" if dated else "time"]
    counts = np.where(np.isnan(events), 0.0, 1.0)
    if "failures" in table.roles:
        column = table.numbers(table.roles["failures"])
        counts = require_counts(
            column.holding(np.where(np.isnan(events) & np.isnan(column.values), 0.0, column.values))
        )
        stamp.refuse(np.isnan(events) & (counts > 0), "the row has failures but no time. Fill it in.")
    units.refuse(~(start < end), "unit {} is observed for no time. Correct its start and end.")
    outside = (counts > 0) & ((events < start) | (events > end))
    stamp.refuse(outside, "{} lies outside the time for which the unit was observed. Correct one of them.")

    # Age k is the k-th year. A date belongs to the year that it opens, and an age to the one that it closes.
    first, last = np.floor(start + 1e-9) + 1, np.ceil(end - 1e-9)
    ages = np.clip(np.floor(events) + 1 if dated else np.ceil(events - 1e-9), first, last)
    head = np.unique(which, return_index=True)[1]
    if (last - first + 1)[head].sum() > _MOST_CELLS:
        raise DataError(f"The log spans over {_MOST_CELLS} unit-years. Check its times, and period=.")
    sizes = np.maximum(last - first + 1, 1)[head].astype(int)
    offsets, row = np.cumsum(sizes) - sizes, np.repeat(head, sizes)
    age = first[row] + np.arange(sizes.sum()) - np.repeat(offsets, sizes)
    some = counts > 0
    failures = np.bincount((offsets[which] + ages - first)[some].astype(int).clip(0), counts[some], age.size)
    exposure = np.round(np.minimum(age, end[row]) - np.maximum(age - 1, start[row]), 12)
    cells = {"age": age, "failures": failures.astype(float), "exposure": exposure}
    columns = {name: Column(name, values, units.rows(row).row) for name, values in cells.items()}
    if "type" in table.roles:
        kinds = table.roles["type"].as_text()
        columns["type"] = _for_each_unit(kinds, which, kinds.values == "").rows(row)
    return columns | {"unit": units.rows(row)}


def _for_each_unit(column: Column, which: np.ndarray, blank: np.ndarray, needed: bool = True) -> Column:
    """A fact about a unit, which may stand in any or all of its rows, in all of them."""
    source = np.arange(which.size)
    chosen = np.full(which.max() + 1, -1)
    chosen[which[~blank][::-1]] = source[~blank][::-1]
    column.refuse(needed & (chosen[which] < 0), "this is missing for the unit. Fill it in.")
    values = column.values[np.where(chosen[which] < 0, source, chosen[which])]
    column.refuse(~blank & (values != column.values), "{} differs from the unit's earlier row. Correct one.")
    return column.holding(values)


def _from_dates(table: Table, which: np.ndarray, day_first: bool | None) -> tuple[Floats, Floats, Floats]:
    if missing := {"in_service", "end"} - table.roles.keys():
        raise DataError(
            "A repair log needs each unit's in-service date and the end of its observation, or quiet years cannot be "
            f"told from unobserved ones. Add the column, or name it with columns={{{min(missing)!r}: ...}}."
        )
    table.keep("unit", "type", "failures", "date", "in_service", "start", "end")
    roles = [role for role in ("date", "in_service", "start", "end") if role in table.roles]
    columns = dict(zip(roles, parse_dates([table.roles[role] for role in roles], day_first, table.notes), strict=True))
    events = columns.pop("date").values
    dates = {r: _for_each_unit(c, which, np.isnat(c.values), needed=r != "start").values for r, c in columns.items()}
    born = dates["in_service"]
    start = np.fmax(years_between(born, dates["start"]), 0) if "start" in dates else np.zeros(born.size)
    # The last day counts in full, unless it is an anniversary on which nothing happened.
    end, ages = years_between(born, dates["end"]), years_between(born, events)
    latest = pd.Series(ages).groupby(which).transform("max").to_numpy()
    whole_day = (dates["end"] == dates["end"].astype("M8[D]")) & ((end != np.round(end)) | (latest >= end))
    table.notes.append("Read as a repair log: age 1 is the first year from the in-service date.")
    return ages, start, np.where(whole_day, years_between(born, dates["end"] + np.timedelta64(1, "D")), end)


def _from_ages(table: Table, which: np.ndarray, period: float | None) -> tuple[Floats, Floats, Floats]:
    table.keep("unit", "type", "failures", "time", "start", "end")
    times = table.numbers(table.roles["time"])
    require_amounts(times.rows(~np.isnan(times.values)), "time")
    if period is None and (period := _YEAR_IN.get(unit_in(times.name) or "")) is None:
        raise DataError(
            f"This is a log of times, and {times.name!r} states no unit. Give the length of a year in it, as in "
            'period=365.25; or, if it holds years of service with their counts, columns={"age": ...}.'
        )
    period, window = positive("period", period), {"start": np.zeros(which.size)}
    for role in table.roles.keys() & {"start", "end"}:
        column = table.numbers(table.roles[role])
        window[role] = require_amounts(_for_each_unit(column, which, np.isnan(column.values)), "time")
    if "end" not in window:
        if "failures" not in table.roles:
            raise DataError(
                'A repair log needs the end of each unit\'s observation. Name it with columns={"end": ...}.'
            )
        closing = np.where(table.numbers(table.roles["failures"]).values == 0, times.values, np.nan)
        window["end"] = pd.Series(closing).groupby(which).transform("max").to_numpy()
        table.roles["unit"].refuse(np.isnan(window["end"]), "unit {} has no row with 0 events to end its record.")
    table.notes.append(f"Read as a repair log, with {period:g} of {times.name!r} to each step of age.")
    return times.values / period, window["start"] / period, window["end"] / period
