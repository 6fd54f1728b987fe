"""From an opened table to a `RepairLog`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....arrays import Booleans, Integers
from ....errors import DataError
from ....text import listing, plural
from ...advice import Advice, Answer
from ...checks import Column
from ...reading.numbers import is_blank
from ...reading.table import RowChoices, Table
from ...repairs import RepairLog, for_each_unit
from .. import kinds
from ..audit import column_of_codes, no_bearing, unit_from_a_column
from ..clues import clues_for, unused_clues
from ..opening import as_age
from ..words import meaning_of, says_yes
from . import register
from .events import Events, audit_events, read_events
from .filters import chosen_events_and_units, kept_rows, values_of_each_unit
from .joining import join_register
from .roles import settle_roles
from .windows import Timeline, timeline_of_ages, timeline_of_dates

ONE_MACHINE = "1"
_EXPORTED = {"unit", "time", "failures", "start", "end", "in_service"}
_CHANCE_OF_NO_QUIET_UNIT = 0.05


@dataclass(frozen=True)
class LogStatement:
    """The arguments of `read_repairs` that say what the table means."""

    failure_codes: Iterable[object] | None = None
    in_service: object = None
    observed_from: object = None
    observed_until: object = None
    unit: str | None = None
    day_first: bool | None = None

    @property
    def has_dates(self) -> bool:
        window = [value for value in (self.observed_from, self.observed_until) if value is not None]
        return self.in_service is not None or any(as_age(value) is None for value in window)


@dataclass(frozen=True)
class _Rows:
    """The log's rows, followed by one for each unit that only the second table knows."""

    units: Column
    events: Events
    timeline: Timeline
    types: Column | None


def read_log(table: Table, where: RowChoices, statement: LogStatement) -> RepairLog:
    if not table.choices:
        _refuse_other_kinds(table)
    has_register = statement.in_service is not None and not register.is_one_date(statement.in_service)
    second = register.open_register(statement.in_service) if has_register else None
    if statement.failure_codes is not None and not table.roles.keys() & {"failures", "censored"}:
        _adopt_events(table, statement.failure_codes)
    clock = settle_roles(table, expects_dates=statement.has_dates, has_codes=statement.failure_codes is not None)
    of_the_second = {key: values for key, values in where.items() if second is not None and second.has(key)}
    table.set_filters({key: values for key, values in where.items() if key not in of_the_second})

    units = Column("unit", np.full(len(table), ONE_MACHINE, dtype=object), table.columns[0].row)
    if "unit" in table.roles:
        units = table.labels(table.roles["unit"])
        units.refuse(units.values == "", "the unit is missing. Fill it in.")
    events = read_events(table, ~is_blank(table.roles[clock]), statement.failure_codes)
    if table.is_open("unit") and events.closing.sum() > 1:
        one_machine = Answer("the log is of one machine", table.choosing(unit=None))
        raise DataError(Advice("Several rows end a record, but no column names the units.", one_machine))
    is_chosen_event, is_chosen_unit = chosen_events_and_units(table, units.coded[0])
    events = replace(events, failures=events.failures * is_chosen_event, planned=events.planned & is_chosen_event)
    audit_events(table, (events.failures > 0) & is_chosen_unit)
    _doubt_the_names(table, units.coded[0])
    types = table.labels(table.roles["type"]) if "type" in table.roles else None

    if clock == "date":
        rows = _dated_rows(table, units, events, types, second, statement)
    else:
        rows = _rows_of_ages(table, units, events, types, statement)
    is_kept = kept_rows(table, rows.units, is_chosen_unit, second, of_the_second)
    return _as_log(table, rows, is_kept, statement, lists_every_unit=second is not None)


def _refuse_other_kinds(table: Table) -> None:
    kinds.refuse_other_kinds(table, kinds.FLEET)
    if kinds.REPAIRS.matches(table):
        return
    kinds.refuse_other_kinds(table, kinds.RATES, kinds.ONE_SHOT)
    # With no units and no word of repairs, times and statuses are a sample of lives.
    statuses = [clues_for(table, role) for role in table.roles.keys() & {"event", "censored", "failures"}]
    meanings = {meaning_of(cell) for clues in statuses for cell in clues.codes}
    has_units = "unit" in table.roles or any(clues.is_a_label for clues in unused_clues(table))
    if statuses and not has_units and "date" not in table.roles and not meanings & {"planned", "repaired", "closing"}:
        one_machine = Answer("it is the log of one machine", table.choosing(unit=None))
        kinds.refuse_other_kinds(table, kinds.LIFETIMES, otherwise=(one_machine,))


def _adopt_events(table: Table, failure_codes: Iterable[object]) -> None:
    if "event" in table.choices:
        return
    hinted = table.roles.pop("event", None)
    column = column_of_codes(failure_codes, unused_clues(table)) or hinted
    if column is not None:
        table.roles["event"] = column


def _doubt_the_names(table: Table, which: Integers) -> None:
    """One tag at two sites is more likely two units."""
    for clues in unused_clues(table):
        if clues.name.casefold() in ("site", "plant") and (values_of_each_unit(clues.column, which)[0] > 1).any():
            table.warn(
                f"Some units have more than one {clues.name!r}. If those are different units, give each its own name.",
                no_bearing(table, clues),
            )


def _rows_of_ages(table: Table, units: Column, events: Events, types: Column | None, statement: LogStatement) -> _Rows:
    if statement.in_service is not None:
        raise DataError("In-service dates go with a log of dates, and this one holds ages.")
    timeline = timeline_of_ages(table, units, events, statement.observed_from, statement.observed_until)
    if {column.name for column in table.roles.values()} >= _EXPORTED:
        born = table.dates(("in_service",), {}, statement.day_first)["in_service"]
        timeline = replace(timeline, in_service=born)
    else:
        table.roles.pop("in_service", None)
    if "from_new" in table.roles:
        timeline = replace(timeline, from_new=all(map(says_yes, table.roles["from_new"].coded[1])))
    return _Rows(units, events, timeline, types)


def _dated_rows(
    table: Table, units: Column, events: Events, types: Column | None, second: Table | None, statement: LogStatement
) -> _Rows:
    arguments = {
        "observed_from": statement.observed_from,
        "observed_until": statement.observed_until,
        "all_in_service": statement.in_service if second is None else None,
    }
    dates = table.dates(("date", "in_service", "start", "end"), arguments, statement.day_first)
    if second is not None:
        units, events, types = join_register(table, second, units, events, types, dates, statement.day_first)
    return _Rows(units, events, timeline_of_dates(table, units, events, dates), types)


def _as_log(
    table: Table, rows: _Rows, is_kept: Booleans, statement: LogStatement, *, lists_every_unit: bool
) -> RepairLog:
    timeline = rows.timeline
    failures = np.where(timeline.is_outside, 0.0, rows.events.failures)
    if outside := (rows.events.failures - failures)[is_kept].sum():
        table.notes.append(f"Left out {plural(outside, 'failure')} outside the window of observation.")
    is_unobserved = is_kept & (timeline.end.values < timeline.start.values)
    if is_unobserved.any() and (statement.observed_from is not None or statement.observed_until is not None):
        labels = listing(map(repr, rows.units.rows(is_unobserved).coded[1]))
        table.notes.append(f"Left out {labels}, which did not serve within the window of observation.")
        is_kept = is_kept & ~is_unobserved
    time = timeline.time.holding(np.where((failures > 0) | ~(timeline.time.values < 0), timeline.time.values, np.nan))
    if not lists_every_unit:
        _doubt_the_quiet_units(table, rows.units.rows(is_kept), failures[is_kept], is_dated="date" in table.roles)
    unit = None if "date" in table.roles else statement.unit or _unit(table)
    types = rows.types and for_each_unit(rows.types, rows.units.coded[0], *_type_of_the_job(table))
    table.keep(*table.roles)
    log = RepairLog(
        rows.units.rows(is_kept),
        time.rows(is_kept),
        failures[is_kept],
        timeline.end.rows(is_kept),
        start=timeline.start.rows(is_kept),
        planned=rows.events.planned[is_kept],
        type=types and types.rows(is_kept),
        in_service=timeline.in_service and timeline.in_service.rows(is_kept),
        from_new=timeline.from_new,
        time_unit=unit,
        notes=table.notes,
        warnings=table.warnings,
    )
    log._set(_source_rows=np.flatnonzero(is_kept)[log._source_rows])
    return log


def _type_of_the_job(table: Table) -> list[Answer]:
    if "type" not in table.roles:
        return []
    return [Answer(f"{table.roles['type'].name!r} is of the job, and not of the unit", table.choosing(type=None))]


def _unit(table: Table) -> str | None:
    return table.unit_of(table.roles.get("time") or table.roles["gap"]) or unit_from_a_column(table)


def _doubt_the_quiet_units(table: Table, units: Column, failures: Any, *, is_dated: bool) -> None:
    """A list of work orders never mentions the units that needed none."""
    by_unit = np.bincount(units.coded[0], failures)
    if by_unit.size < 2 or not by_unit.all() or table.filters:
        return
    chance_that_all_fail = (1 - np.exp(-by_unit.mean())) ** by_unit.size
    remedy = f"list them in {register.NAME}" if is_dated else "give each a row that ends its record"
    remedy = f"If other units never failed, the failures look too frequent: {remedy}."
    if chance_that_all_fail < _CHANCE_OF_NO_QUIET_UNIT:
        table.warn(f"All {by_unit.size} units of the log failed, though most did so only once or twice. {remedy}")
    elif "end" not in table.roles and is_dated:
        table.notes.append(f"Every unit of the log failed. {remedy}")
