"""Lives from dates. Their ages are in days."""

from dataclasses import replace

import numpy as np

from ....arrays import Booleans, Floats
from ....errors import DataError
from ....text import number, plural
from ...advice import Advice, Answer
from ...checks import Column
from ...reading.dates import Dates, days_between, parse_dates
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from ..audit import no_bearing
from ..clues import unused_clues
from ..status import EXACT, LEFT, RIGHT
from ..words import says_yes
from .bounds import at_times
from .entry import counted_from_new
from .statement import Lives, Statement, status_column
from .statuses import read_kinds

# If the records were complete, the failures expected before the first one would be a standard exponential variable.
# It exceeds 7 once in a thousand tables.
_MOST_FAILURES_UNSEEN = 7.0
_OF_UPKEEP = {"pm", "service", "serviced", "overhaul", "repair"}
_HALF_A_DAY = 0.5


def read_dates(table: Table, statement: Statement) -> Lives:
    """With no status column, a unit that has a failure date failed."""
    roles = table.roles
    if "upper" in roles and "date" not in roles:
        roles["date"] = roles.pop("upper")
    for role in roles.keys() & {
        "upper",
        "failures",
        "suspensions",
        "tested",
        "at_risk",
        "shipped",
        "surviving",
        "failure_record",
    }:
        del roles[role]
    dates = _dates(table, statement)
    born = dates["in_service"]
    born.refuse(np.isnat(born.values), "the date is missing. Fill it in.")
    no_date = np.full(len(table), np.datetime64("NaT", "s"))
    failure, end, last_seen = (dates[role].values if role in dates else no_date for role in ("date", "end", "lower"))

    kinds = read_kinds(table, statement)
    if kinds is None:
        kinds = _kinds_by_dates(table, failure)
    else:
        is_undated = (kinds != RIGHT) & np.isnat(failure) & np.isnat(end)
        status_column(table).refuse(is_undated, "{} is a failure with no date. Fill it in.")
    if "left_censored" in roles:
        kinds = np.where(roles["left_censored"].each(says_yes), LEFT, kinds)
    stop = failure
    for fallback in (end, last_seen, dates["observed_until"].values):
        stop = np.where(np.isnat(stop), fallback, stop)
    column = roles.get("date") or roles.get("end") or roles["lower"]
    column.refuse(
        np.isnat(stop),
        "there is no date.",
        Answer("all such units were last seen working on one day", {"observed_until": ...}),
    )
    column.refuse(stop < born.values, "the unit's record ends before it went into service. Correct the dates.")
    table.notes.append(f"Ages are the days since {born.name!r}.")
    is_open_ended = np.isnat(failure) & np.isnat(end) & np.isnat(last_seen)
    if is_open_ended.any():
        _doubt_the_last_day(table, stop, is_open_ended, kinds != RIGHT)

    days = column.holding(days_between(born.values, stop))
    since = dates["lower"].holding(np.maximum(days_between(born.values, last_seen), 0)) if "lower" in dates else None
    count = table.counts(roles["count"]) if "count" in roles else None
    lives = replace(at_times(table, days, kinds, since), count=count, unit="days")
    if statement.unit not in (None, "days"):
        table.notes.append(f"Ages from dates are in days, so the unit {statement.unit!r} was not used.")
    _doubt_dates_within(table, born.values, stop, statement)
    return counted_from_new(table, _with_entry(table, lives, dates, stop))


def _doubt_dates_within(table: Table, born: Dates, stop: Dates, statement: Statement) -> None:
    """A date within every life, headed like a beginning or an inspection, may be an entry or a bound."""
    for clues in unused_clues(table):
        if not clues.has_dates or not clues.mentions("entry", "inspection", "bound") or clues.mentions("work"):
            continue
        if not _OF_UPKEEP.isdisjoint(words_in(clues.name)):
            continue
        try:
            (days,) = parse_dates([clues.column], statement.day_first, [], counts_from_1904=table.counts_from_1904)
        except DataError:
            continue
        if (days.values > stop).any() or not (days.values > born).any():
            continue
        name = table.describe(clues.column)
        answers = []
        if table.is_open("observed_from", "entry") and statement.observed_from is None:
            answers.append(Answer(f"each unit's record begins on {name}", table.choosing(observed_from=clues.column)))
        if table.is_open("lower"):
            answers.append(Answer(f"each unit was last seen working on {name}", table.choosing(lower=clues.column)))
        if answers:
            table.warn(
                f"Column {clues.name!r} gives a date within each unit's life. It was not read.",
                *answers,
                no_bearing(table, clues),
            )


def _dates(table: Table, statement: Statement) -> dict[str, Column]:
    """All the dates by their roles, read with one order of day and month."""
    arguments = {"observed_until": statement.observed_until}
    if statement.observed_from is not None:
        if table.roles.keys() & {"observed_from", "entry"}:
            raise DataError("A column already says when each record begins, so no date can be given for all.")
        arguments["observed_from"] = statement.observed_from
    return table.dates(("in_service", "date", "end", "lower", "observed_from"), arguments, statement.day_first)


def _kinds_by_dates(table: Table, failure: Dates) -> np.ndarray:
    if "date" in table.roles:
        return np.where(np.isnat(failure), RIGHT, EXACT)
    end = table.roles.get("end") or table.roles["lower"]
    answers = [Answer("you can name a status column", table.choosing(failed=...))]
    if is_blank(end).any() or "failed" in table.choices:
        answers.append(Answer(f"every date in {end.name!r} is a failure", table.choosing(date=end)))
    raise DataError(Advice("The dates do not say which units failed.", *answers))


def _doubt_the_last_day(table: Table, stop: Dates, is_open_ended: Booleans, failed: Booleans) -> None:
    """Check the one day up to which the user says that the units with no date of their own worked."""
    last_day = stop[is_open_ended][0]
    if (is_later := failed & (stop.astype("M8[D]") > last_day)).any():
        latest = str(stop[failed].max().astype("M8[D]"))
        table.warn(
            f"The survivors' records end on {last_day.astype('M8[D]')}, but {plural(int(is_later.sum()), 'failure')} "
            "came later. That makes the lives look shorter.",
            Answer("the records go on to the last failure", {"observed_until": latest}),
        )
    for clues in unused_clues(table) if "end" not in table.roles else ():
        is_filled = ~is_blank(clues.column)
        if clues.has_dates and (is_filled & is_open_ended).any() and not is_filled.all():
            table.warn(
                f"Column {clues.name!r} gives a date to some units that did not fail. It was not read.",
                Answer("their records end on that day", table.choosing(end=clues.column)),
                no_bearing(table, clues),
            )


def _with_entry(table: Table, lives: Lives, dates: dict[str, Column], stop: Dates) -> Lives:
    born = dates["in_service"]
    if "entry" in table.roles:
        entry = table.numbers(table.roles["entry"])
        if table.unit_of(table.roles["entry"]) not in (None, "days"):
            raise DataError(f"Ages from dates are in days, and {entry.name!r} is not. Convert it.")
        return replace(lives, entry=entry.holding(np.nan_to_num(entry.values, posinf=np.inf)))
    if "observed_from" not in dates:
        _doubt_the_start(table, lives, born.values, stop)
        return lives
    ages = np.fmax(days_between(born.values, dates["observed_from"].values), 0)
    is_earlier = ages > lives.last_seen
    if is_earlier.all():
        raise DataError("Every unit's record ends before the records begin. Correct the date on which they begin.")
    # A unit that failed on the first day of the records was at risk for part of it.
    ages = np.where(lives.failed & (ages == lives.upper.values), np.maximum(ages - _HALF_A_DAY, 0), ages)
    lower = lives.lower.holding(np.where(lives.failed, np.maximum(lives.lower.values, ages), lives.lower.values))
    lives = replace(lives, lower=lower, entry=born.holding(ages))
    table.notes.append("Units that were in service before the records begin enter at the age that they had then.")
    if not is_earlier.any():
        return lives
    table.warn(
        f"Left out {plural(int(is_earlier.sum()), 'row')} that ended before the records begin, from "
        f"{born.row(int(is_earlier.argmax())).lower()} on. Check the date on which they begin."
    )
    return lives.rows(~is_earlier)


def _doubt_the_start(table: Table, lives: Lives, born: Dates, stop: Dates) -> None:
    """Warn if years of service without one failure suggest that the records begin later than the units did."""
    if not lives.failed.any():
        return
    first_day = stop.min()
    entry = np.maximum(days_between(born, first_day) - _HALF_A_DAY, 0)
    expected = _expected_before_entry(entry, lives.last_seen, lives.failed, lives.counts)
    if expected <= _MOST_FAILURES_UNSEEN:
        return
    first_date, oldest = (str(day.astype("M8[D]")) for day in (first_day, born.min()))
    table.warn(
        f"Units were in service from {oldest}, but no record ends before {first_date}. At the rate seen since, about "
        f"{number(expected, 2)} would have failed by then. If such units are missing, the lives look too long.",
        Answer("the records begin about then", {"observed_from": first_date}),
        Answer("the records are complete", {"observed_from": oldest}),
    )


def _expected_before_entry(entry: Floats, exit: Floats, failed: Booleans, counts: Floats) -> float:
    """The sum of the Nelson-Aalen cumulative hazard at the units' entry ages."""
    ages, which = np.unique(exit[failed], return_inverse=True)
    at_risk = _number_below(entry, counts, ages) - _number_below(exit, counts, ages)
    failures = np.bincount(which, counts[failed])
    hazard = np.concatenate([[0], np.cumsum(failures / np.maximum(at_risk, np.maximum(failures, 1)))])
    return float(counts @ hazard[np.searchsorted(ages, entry, side="right")])


def _number_below(values: Floats, counts: Floats, ages: Floats) -> Floats:
    order = np.argsort(values)
    return np.asarray(np.concatenate([[0], np.cumsum(counts[order])])[np.searchsorted(values[order], ages)])
