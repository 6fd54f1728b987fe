"""Settling which columns of a log give the unit, the clock and the kind of event."""

import numpy as np
import pandas as pd

from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from ..clues import Clues, clues_for, unused_clues
from ..words import meaning_of, says_other_work

CLOCKS = ("date", "time", "gap")
_OF_AN_EVENT = {"failure", "failed", "fault", "event", "reported", "raised", "start", "occurred", "breakdown"}
_FAILURE_MEANINGS = ("failed", "repaired", "yes")


def settle_roles(table: Table, *, expects_dates: bool, has_codes: bool) -> str:
    """Return the role of the column that says when each event happened."""
    _find_unit(table)
    _settle_events(table, has_codes)
    if "age" in table.roles and not table.roles.keys() & set(CLOCKS):
        table.roles["time"] = table.roles.pop("age")
    if "time" in table.roles and table.is_open("date") and clues_for(table, "time").has_dates:
        table.roles["date"] = table.roles.pop("time")
    if not _take_spells(table) and not table.roles.keys() & set(CLOCKS):
        _find_clock(table, expects_dates)
    clock = _choose_clock(table, expects_dates)
    for role in {*CLOCKS, "age", "exposure"} - {clock}:
        if role in table.roles:
            table.dismissed.append(table.roles.pop(role))
    return clock


def _find_unit(table: Table) -> None:
    if not table.is_open("unit"):
        return
    labels = [clues for clues in unused_clues(table) if clues.is_a_label and not clues.is_consecutive]
    if len(labels) > 1:
        answers = [Answer(f"it is {table.describe(c.column)}", table.choosing(unit=c.column)) for c in labels]
        raise DataError(Advice(f"{listing(repr(c.name) for c in labels)} could each name the units.", *answers))
    if labels:
        table.roles["unit"] = labels[0].column
        table.notes.append(f"Took column {labels[0].name!r} as the units.")
        return
    names = [clues for clues in unused_clues(table) if _may_name_units(clues)]
    if names:
        answers = [Answer(f"{table.describe(c.column)} names them", table.choosing(unit=c.column)) for c in names]
        one_machine = Answer("the log is of one machine", table.choosing(unit=None))
        raise DataError(Advice("Cannot tell which column names the units.", *answers, one_machine))


def _may_name_units(clues: Clues) -> bool:
    if clues.has_dates or clues.is_beside_the_point or clues.mentions("status", "time", "count"):
        return False
    if clues.numbers is not None and not (clues.is_whole and not clues.is_binary):
        return False
    return 1 < len(clues.cells) < len(clues.sample) and not all(map(meaning_of, clues.codes))


def _settle_events(table: Table, has_codes: bool) -> None:
    roles = table.roles
    if "type" in roles and "type" not in table.choices and any(map(says_other_work, clues_for(table, "type").cells)):
        column = roles.pop("type")  # the type of the job, and not of the unit
        if table.is_open("event"):
            roles["event"] = column
    if "failures" in roles and "event" not in table.choices:
        failures = clues_for(table, "failures")
        if failures.cells and (has_codes or not failures.has_numbers):
            roles["event"] = roles.pop("failures")
            return
    if has_codes or "event" in table.choices:
        return
    if "event" in roles and not _tells_events_apart(table, clues_for(table, "event")):
        del roles["event"]
    if table.is_open("event", "censored") and "failures" not in roles:
        found = [clues for clues in unused_clues(table) if _has_closing_rows(clues)]
        if len(found) == 1:
            roles["event"] = found[0].column
            table.notes.append(f"Took column {found[0].name!r} as the kind of event.")


def _tells_events_apart(table: Table, clues: Clues) -> bool:
    """A "Status" may also be that of a work order, open or closed, or that of the unit today."""
    meanings = {meaning_of(cell) for cell in clues.cells[:100]}
    if meanings & {"planned", "checked", *_FAILURE_MEANINGS}:
        return True
    return "end" not in table.roles and bool(meanings & {"closing", "working", "no"})


def _has_closing_rows(clues: Clues) -> bool:
    """Whether every word is known, and some end a record."""
    if clues.numbers is not None or not clues.is_code:
        return False
    meanings = {meaning_of(cell) for cell in clues.cells}
    return None not in meanings and bool(meanings & {"closing", "working"}) and bool(meanings & {"failed", "repaired"})


def _take_spells(table: Table) -> bool:
    """In the counting-process form, a row is a spell of observation, and its status says how the spell ended."""
    roles = table.roles
    statuses = [clues_for(table, role) for role in ("event", "failures", "censored") if role in roles]
    if "start" not in roles or not statuses or clues_for(table, "start").numbers is None:
        return False
    stop = roles.get("end") if not roles.keys() & set(CLOCKS) else None
    if "time" in roles and "end" not in roles and _varies_within_units(table, "start"):
        stop = roles["time"]
    if stop is None:
        return False
    if not statuses[0].is_binary and {meaning_of(cell) for cell in statuses[0].cells} != {"failed", "working"}:
        return False
    roles["since"] = roles.pop("start")
    roles["time"] = stop
    roles.pop("end", None)
    table.notes.append(f"Each row was read as a spell from {roles['since'].name!r} to {roles['time'].name!r}.")
    return True


def _find_clock(table: Table, expects_dates: bool) -> None:
    unused = unused_clues(table)
    dates = [clues for clues in unused if clues.has_dates]
    if table.is_open("in_service") and len(dates) > 1:
        of_service = [clues for clues in dates if clues.mentions("service") and not _is_of_an_event(clues)]
        if len(of_service) == 1:
            table.roles["in_service"] = of_service[0].column
            dates.remove(of_service[0])
    found = [clues for clues in dates if _is_of_an_event(clues)] or dates
    found = [clues for clues in found if "end" not in words_in(clues.name)] or found
    role = "date"
    if not found and "start" in table.roles and "start" not in table.choices and _varies_within_units(table, "start"):
        found = [Clues(table, table.roles.pop("start"))]  # the start and the end of each outage
        role = "date" if found[0].has_dates else "time"
        if "end" not in table.choices:
            table.roles.pop("end", None)
    if not found:
        numeric = [clues for clues in unused if clues.has_numbers and not clues.is_beside_the_point]
        found = [clues for clues in numeric if clues.may_be_times] or numeric
        role = "date" if expects_dates else "time"  # numbers are then a spreadsheet's day numbers
    if len(found) == 1:
        table.roles[role] = found[0].column
        table.notes.append(f"Took column {found[0].name!r} as the {role} of each event.")
        return
    answers = [Answer(f"it is {table.describe(c.column)}", table.choosing(**{role: c.column})) for c in found[:6]]
    names = listing(repr(column.name) for column in table.columns)
    raise DataError(Advice(f"Cannot tell which column says when each event happened: found {names}.", *answers))


def _is_of_an_event(clues: Clues) -> bool:
    return not _OF_AN_EVENT.isdisjoint(words_in(clues.name))


def _varies_within_units(table: Table, role: str) -> bool:
    column = table.roles[role]
    which = table.roles["unit"].coded[0] if "unit" in table.roles else np.zeros(len(table))
    is_filled = ~is_blank(column)
    return bool((pd.Series(column.coded[0][is_filled]).groupby(which[is_filled]).nunique() > 1).any())


def _choose_clock(table: Table, expects_dates: bool) -> str:
    """Beside a date, "Hours" may be a meter's reading, or how long the repair took."""
    present = [role for role in CLOCKS if role in table.roles]
    chosen = [role for role in present if role in table.choices]
    if chosen or "date" not in present or "time" not in present:
        return (chosen or present)[0]
    ends_at_an_age = "end" in table.roles and clues_for(table, "end").numbers is not None
    if "in_service" in table.roles or expects_dates or not ends_at_an_age:
        return "date"
    return "time"
