"""The age at which each unit came under observation, and the moment from which its age is counted."""

from dataclasses import replace

import numpy as np

from ....errors import DataError
from ...advice import Advice, Answer
from ...checks import Column, require_amounts
from ...reading.dates import days_between
from ...reading.headers import year_in
from ...reading.table import Table
from .statement import Lives, Statement

_DAYS_IN_A_YEAR = 365.25


def entry_ages(table: Table, lives: Lives, unit: str | None, statement: Statement) -> Column | None:
    roles = table.roles
    if "entry" in roles:
        if statement.observed_from is not None:
            raise DataError(f"Column {roles['entry'].name!r} already says when each record begins. Give only one.")
        entry = table.numbers(roles["entry"])
        is_blank = np.isnan(entry.values)
        if is_blank.any():
            table.notes.append(f"A blank in {entry.name!r} was read as observed from new.")
            entry = entry.holding(np.where(is_blank, 0.0, entry.values))
        if "entry" not in table.choices:
            entry.refuse(
                entry.values > lives.last_seen,
                "the unit entered at {}, after its time.",
                Answer("the times are counted from that age", table.choosing(prior_age=roles["entry"])),
                Answer("the column holds no ages", table.ignoring(roles["entry"])),
            )
        return entry
    if statement.first_age is not None:
        return Column("observed_from", np.full(len(table), statement.first_age), lives.lower.row)
    if statement.observed_from is not None or "observed_from" in roles:
        return _entry_from_dates(table, unit, statement)
    roles.pop("in_service", None)
    return None


def _entry_from_dates(table: Table, unit: str | None, statement: Statement) -> Column | None:
    """Dates give an age only on the calendar: hours of operation may have run at any pace."""
    year = year_in(unit)
    is_on_the_calendar = year is not None and year <= _DAYS_IN_A_YEAR
    if "in_service" not in table.roles or not is_on_the_calendar:
        if statement.observed_from is None and "observed_from" not in table.choices:
            del table.roles["observed_from"]
            return None
        raise DataError(
            Advice(
                "The date on which the records begin gives entry ages only with in-service dates, and times in days, "
                "weeks, months or years.",
                Answer(
                    "a column gives each unit's age at that date", table.choosing(entry=...) | {"observed_from": None}
                ),
            )
        )
    assert year is not None
    arguments = {} if "observed_from" in table.roles else {"observed_from": statement.observed_from}
    dates = table.dates(("in_service", "observed_from"), arguments, statement.day_first)
    born = dates["in_service"]
    first = dates["observed_from"]
    born.refuse(np.isnat(born.values), "the date is missing. Fill it in.")
    table.notes.append("Units that were in service before the records begin enter at the age that they had then.")
    return born.holding(np.fmax(days_between(born.values, first.values), 0) * year / _DAYS_IN_A_YEAR)


def counted_from_new(table: Table, lives: Lives) -> Lives:
    """Count the ages from when each unit was new, where the table counts them from some other moment."""
    if table.roles.keys() >= {"origin", "prior_age"} or (lives.entry is not None and "prior_age" in table.roles):
        raise DataError("A unit's prior age is its entry age, and its origin too. Give only one of them.")
    if "origin" in table.roles:
        origin = table.numbers(table.roles["origin"])
        shift = -require_amounts(origin, "reading")
        origin.refuse(origin.values > lives.last_seen, "{} is after the row's time. Correct one.")
        table.notes.append(f"Ages are counted from {origin.name!r}.")
        entry = lives.entry and lives.entry.holding(np.maximum(lives.entry.values + shift, 0))
    elif "prior_age" in table.roles:
        entry = table.numbers(table.roles["prior_age"])
        shift = require_amounts(entry, "age")
        table.notes.append(f"Each unit enters at the age {entry.name!r}, which was added to its time.")
    else:
        return lives
    lower = lives.lower.holding(np.maximum(lives.lower.values + shift, 0))
    return replace(lives, lower=lower, upper=lives.upper.holding(lives.upper.values + shift), entry=entry)
