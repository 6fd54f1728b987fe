"""When each unit of a log was observed, and its events' ages."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ....arrays import Booleans, Floats, Integers
from ....errors import DataError
from ....text import plural
from ...advice import Advice, Answer
from ...checks import Column, require_amounts
from ...reading.dates import days_between
from ...reading.table import Table
from ...repairs import closing_times, for_each_unit
from ..clues import unused_clues
from ..opening import as_age
from .events import Events

_LONGEST_REPAIR = 30  # days
_SHARE_OF_A_RECORD = 0.1  # that a repair may take
_FEWEST_REPAIRS = 3
_FIRST_FAILURES = 10
_CHANCE_OF_A_QUIET_START = 0.001
_QUIETER_THAN_WEAR_OUT = 3  # with a shape of 3, the first wait is about as long as the next ten together
_LAST_SECOND = np.timedelta64(24 * 3600 - 1, "s")


@dataclass(frozen=True)
class Timeline:
    """Each row's time, and its unit's window. ``is_outside`` marks the events beyond a window that the user gave."""

    time: Column
    start: Column
    end: Column
    is_outside: Booleans
    in_service: Column | None = None
    from_new: bool = True


def _first_filled(*candidates: Any) -> Any:
    values = candidates[0]
    for fallback in candidates[1:]:
        values = np.where(np.isnan(values), fallback, values)
    return values


def _marked(times: Any, is_marked: Booleans, which: Integers, how: str) -> Any:
    """In every row, the "max" or "min" of the times of its unit's marked rows."""
    return pd.Series(times).where(is_marked).groupby(which).transform(how).to_numpy(dtype=times.dtype)


def _fact(table: Table, column: Column, role: str, which: Integers) -> Column:
    answers = []
    if role != "in_service":
        meaning = f"{column.name!r} is of the job, and not of the unit's record"
        answers.append(Answer(meaning, table.choosing(**{role: None})))
    return for_each_unit(column, which, *answers, needed=False)


def timeline_of_ages(
    table: Table, units: Column, events: Events, observed_from: object, observed_until: object
) -> Timeline:
    which = units.coded[0]
    first_age, last_age = (_as_age(value) for value in (observed_from, observed_until))
    time = _clock(table, which)
    stated = {
        role: _fact(table, table.numbers(table.roles[role]), role, which).values
        if role in table.roles
        else np.full(len(table), np.nan)
        for role in ("start", "end")
    }
    own_start = _first_filled(stated["start"], _marked(time.values, events.opening, which, "min"))
    own_end = _first_filled(stated["end"], _marked(time.values, events.closing, which, "max"))
    if "since" in table.roles:
        own_start, own_end = _window_of_the_spells(table, time, which)
    else:
        _doubt_the_order(table, time, own_end, which, events)
    end = np.fmin(own_end, last_age)
    if np.isnan(end).any():
        end = _ends_at_the_last_event(table, units, time.values, end)
    _doubt_a_blank_start(table, units, events.opening & np.isnan(np.fmax(own_start, first_age)))
    start = np.nan_to_num(np.fmax(own_start, first_age), posinf=np.inf)
    is_outside = (time.values < first_age) | (time.values > last_age)
    return Timeline(time, units.holding(start), table.roles.get("end", time).holding(end), is_outside)


def _doubt_a_blank_start(table: Table, units: Column, is_blank: Booleans) -> None:
    if complaint := units.complaint(is_blank, "the start of the record of unit {} is blank."):
        table.warn(f"{complaint} It counts as observed from new. If it was not, its failures look too rare.")


def _window_of_the_spells(table: Table, stop: Column, which: Integers) -> tuple[Floats, Floats]:
    since = table.numbers(table.roles["since"])
    lengths = stop.values - require_amounts(since, "time")
    since.refuse(~(lengths >= 0), "{} is not before the end of its spell. Correct one.")
    every_row = np.ones(which.size, dtype=bool)
    start = _marked(since.values, every_row, which, "min")
    end = _marked(stop.values, every_row, which, "max")
    is_broken = ~np.isclose(np.bincount(which, lengths)[which], end - start)
    if complaint := since.complaint(is_broken, "the unit's spells leave gaps or overlap."):
        table.warn(f"{complaint} Each unit counts as observed from its first start to its last stop.")
    return start, end


def _as_age(value: object) -> float:
    if value is None:
        return np.nan
    age = as_age(value)
    if age is None:
        raise DataError(f"The log holds ages, so its window must be ages too, and not {value!r}.")
    return age


def _clock(table: Table, which: Integers) -> Column:
    if "time" in table.roles:
        return table.numbers(table.roles["time"])
    gaps = table.numbers(table.roles["gap"])
    require_amounts(gaps.rows(~np.isnan(gaps.values)), "time")
    table.notes.append(f"Each unit's times in {gaps.name!r} were added up in the order of the rows.")
    return gaps.holding(pd.Series(gaps.values).groupby(which).cumsum().to_numpy())


def _doubt_the_order(table: Table, time: Column, end: Floats, which: Integers, events: Events) -> None:
    """Times that fall from one row to the next may be shuffled, or be the gaps between events."""
    if "time" not in table.roles or "time" in table.choices:
        return
    by_unit = pd.Series(time.values).groupby(which)
    steps = by_unit.diff()
    if not ((steps < 0).any() and ((steps > 0).any() or (time.values > end).any())):
        return
    column = table.roles["time"]
    answers = (
        Answer("each is the time since the row before", table.choosing(gap=column)),
        Answer("they are ages, in no order", table.choosing(time=column)),
    )
    advice = Advice(f"The times in {time.name!r} do not rise from row to row, as a unit's age does.", *answers)
    if "unit" not in table.roles or ((events.failures > 0) & (time.values > end)).any():
        raise DataError(advice)
    total = pd.Series(time.values).where(events.failures > 0).groupby(which).transform("sum").to_numpy()
    if not (total > end).any():
        table.warnings.append(advice)


def _ends_at_the_last_event(table: Table, units: Column, times: Any, end: Any) -> Any:
    """One machine's log may simply stop at a failure. To assume that of a fleet would drop all of its quiet time."""
    which = units.coded[0]
    if which.max() == 0 and "date" not in table.roles:
        table.notes.append("The record was taken to end at its last event.")
        return _marked(times, np.ones(which.size, dtype=bool), which, "max")
    answers = [Answer("such units were all observed up to one age or date", {"observed_until": ...})]
    if "end" not in table.roles:
        answers.append(Answer("a column gives it", table.choosing(end=...)))
        for clues in unused_clues(table):
            if (
                clues.numbers is not None
                and not clues.is_long
                and _closes_each_record(clues.numbers == 0, times, which)
            ):
                meaning = f"0 in {table.describe(clues.column)} ends a record, and other rows are failures"
                codes = [cell for cell in clues.cells if cell != "0"]
                answers.insert(0, Answer(meaning, table.choosing(event=clues.column) | {"failure_codes": codes}))
    problem = "unit {} lacks the end of its observation, so its quiet time cannot be told from unobserved time."
    units.refuse(np.isnan(end), problem, *answers)


def _closes_each_record(is_marked: Booleans, times: Any, which: Integers) -> bool:
    if is_marked.size != which.size:
        return False
    last = _marked(times, np.ones(which.size, dtype=bool), which, "max")
    return bool((_marked(times, is_marked, which, "min") == last).all())


def timeline_of_dates(table: Table, units: Column, events: Events, dates: dict[str, Column]) -> Timeline:
    """``dates`` has the roles' columns, and ``observed_from``, ``observed_until`` and ``all_in_service``."""
    which = units.coded[0]
    when = dates["date"]
    no_date = np.full(which.size, np.datetime64("NaT", "s"))
    stated = {
        role: _fact(table, dates[role], role, which).values if role in dates else no_date
        for role in ("in_service", "start", "end")
    }
    first_day, last_day = dates["observed_from"].values, dates["observed_until"].values
    opening = _marked(when.values, events.opening, which, "min")
    born = _first_filled(stated["in_service"], dates["all_in_service"].values)
    start = np.fmax(_first_filled(stated["start"], opening), first_day)
    end = np.fmin(_first_filled(stated["end"], _marked(when.values, events.closing, which, "max")), last_day)
    from_new = not np.isnat(born).all()
    if not from_new:
        born = _origin_of_the_records(table, start, has_end=not np.isnat(end).any())
    units.refuse(np.isnat(born), "unit {} has no in-service date. Fill it in.")
    if np.isnat(end).any():
        end = _ends_at_the_last_event(table, units, when.values, end)
    _doubt_a_blank_start(table, units, events.opening & np.isnat(start))
    _doubt_the_end(table, when, born, stated["end"])
    if from_new and np.isnat(start).all():
        _doubt_the_start(table, when.values[events.failures > 0], born, end, which)

    # A last day that states no hour lasts until midnight.
    midnight = np.where(end == end.astype("M8[D]"), end + _LAST_SECOND, end)
    is_later_that_day = (when.values > end) & (when.values <= midnight)
    end = np.where(closing_times(is_later_that_day.astype(float), which) > 0, midnight, end)
    is_outside = (when.values < first_day) | ((when.values > last_day) & ~is_later_that_day)
    is_astray = (when.values < np.fmax(born, start)) | (when.values > end)
    typed = table.roles["date"]
    typed.refuse(
        ((events.failures > 0) & is_astray & ~is_outside)[: len(typed)],
        "{} lies outside the time for which the unit was observed. Correct one of them.",
    )
    return Timeline(
        when.holding(days_between(born, when.values)),
        units.holding(np.fmax(days_between(born, start), 0)),
        units.holding(days_between(born, end)),
        is_outside,
        units.holding(born),
        from_new,
    )


def _origin_of_the_records(table: Table, start: Any, *, has_end: bool) -> Any:
    if np.isnat(start).any():
        end: dict[str, Any] = {} if has_end else {"observed_until": ...}
        raise DataError(
            Advice(
                "A log of dates needs each unit's in-service date or the start of the records, and the end of its "
                "observation. Otherwise quiet years cannot be told from unobserved ones.",
                Answer("all units were observed over the same dates", {"observed_from": ...} | end),
                Answer("a second table gives each unit's in-service date", {"in_service": ...} | end),
            )
        )
    table.notes.append("With no in-service dates, times are the days since the start of the records.")
    return start


def _doubt_the_start(table: Table, failures: Any, born: Any, end: Any, which: Integers) -> None:
    """Warn if the units served far longer without a failure than the first failures took to follow each other."""
    first_days = np.sort(failures[~np.isnat(failures)])[: _FIRST_FAILURES + 1]
    if first_days.size < 2:
        return
    units = np.unique(which, return_index=True)[1]
    before, up_to_the_last = (
        np.maximum(days_between(born[units], np.minimum(end[units], day)), 0).sum() for day in first_days[[0, -1]]
    )
    since = up_to_the_last - before
    # At a steady rate, this is the chance that the first wait takes so large a share of the time in service.
    chance = (since / up_to_the_last) ** (first_days.size - 1) if since > 0 else 1.0
    if chance < _CHANCE_OF_A_QUIET_START and before > _QUIETER_THAN_WEAR_OUT * since:
        first_date, oldest = (str(day.astype("M8[D]")) for day in (first_days[0], born.min()))
        table.warn(
            f"Units were in service from {oldest}, but the log has no failure before {first_date}. "
            "Those years count as free of failures.",
            Answer("the records begin about then", {"observed_from": first_date}),
            Answer("the records are complete", {"observed_from": oldest}),
        )


def _doubt_the_end(table: Table, when: Column, born: Any, end: Any) -> None:
    """An "End" that follows every failure within days is more likely the end of its repair."""
    since_failure = days_between(when.values, end)
    has_both = ~np.isnan(since_failure)
    if "end" not in table.roles or "end" in table.choices or has_both.sum() < _FEWEST_REPAIRS:
        return
    is_brief = since_failure[has_both] < np.minimum(
        _LONGEST_REPAIR, _SHARE_OF_A_RECORD * days_between(born, end)[has_both]
    )
    if is_brief.all():
        end_column = table.roles["end"]
        table.warn(
            f"Each unit's record was taken to end at {end_column.name!r}, but that is just after the failure in all "
            f"{plural(int(has_both.sum()), 'row')}.",
            Answer("it is the end of the repair", table.ignoring(end_column) | {"observed_until": ...}),
            Answer("it is the end of the unit's record", table.choosing(end=end_column)),
        )
