"""Lives from columns of ages: a time with a status, or two bounds."""

import re
from dataclasses import replace

import numpy as np

from ....arrays import Integers
from ....errors import DataError
from ....text import listing, number
from ...advice import Advice, Answer
from ...checks import Column, require_amounts
from ...reading.headers import unit_in, unit_named
from ...reading.numbers import is_blank
from ...reading.table import Table
from ..audit import unit_from_a_column
from ..clues import Clues, clues_for, sample_rows, unused_clues
from ..status import EXACT, LEFT, RIGHT
from ..words import says_yes
from .bounds import at_times, between_bounds
from .entry import counted_from_new, entry_ages
from .statement import Lives, Statement, status_column, status_role
from .statuses import read_kinds

_SUSPENSION_MARK = re.compile(r"^>\s*|(?<=\d)\s*[+*]$")
_RANGE = re.compile(r"(\d[\d.,]*)\s*(?:-|–|~|to)\s*(\d[\d.,]*)")
_FOUND_FAILED_MARK = re.compile(r"^<\s*")


def read_ages(table: Table, statement: Statement) -> Lives:
    roles = table.roles
    kinds = read_kinds(table, statement)
    if "upper" in roles:
        lower = table.numbers(roles.get("lower") or roles["time"])
        _doubt_failed_look_ups(table, roles["upper"])
        lives = between_bounds(table, lower, table.numbers(roles["upper"]), kinds)
    else:
        time, kinds = _times_and_kinds(table, kinds, statement)
        last_seen_working = table.numbers(roles["lower"]) if "lower" in roles else _starts_of_ranges(table, time)
        lives = at_times(table, time, kinds, last_seen_working)
    unit = statement.unit or unit_of(table, "time", "lower", "upper", "entry", "origin", "prior_age")
    count = table.counts(roles["count"]) if "count" in roles else None
    lives = replace(lives, count=count, unit=unit, entry=entry_ages(table, lives, unit, statement))
    return counted_from_new(table, lives)


def _doubt_failed_look_ups(table: Table, upper: Column) -> None:
    if upper.values.dtype.kind == "f":
        return
    is_unknown = upper.each(lambda cell: cell.casefold() == "#n/a")
    if complaint := upper.complaint(is_unknown, "{} was read as no bound, so the unit counts as still working."):
        table.warn(f"{complaint} If that is right, leave the cell blank.")


def has_ranges(clues: Clues) -> bool:
    """Whether most cells are like 100-200."""
    cells = clues.first_cells if clues.numbers is None else []
    ranges = [found for found in map(_RANGE.fullmatch, cells) if found and len(found[1]) <= len(found[2])]
    return 2 * len(ranges) >= len(cells) > 0


def _starts_of_ranges(table: Table, time: Column) -> Column | None:
    """Where the times are ranges, their starts. Any other time is its own start."""
    if not has_ranges(clues_for(table, "time")):
        return None
    starts = table.roles["time"].each(lambda cell: found[1] if (found := _RANGE.fullmatch(cell)) else "", object)
    numbers = table.numbers(time.holding(starts)).values
    return time.holding(np.where(np.isnan(numbers), time.values, numbers))


def unit_of(table: Table, *roles: str) -> str | None:
    """The one unit that the columns in those roles state."""
    columns = [table.roles[role] for role in roles if role in table.roles]
    stated = [unit for unit in (*map(table.unit_of, columns), unit_from_a_column(table)) if unit]
    if len({unit_named(unit) or unit for unit in stated}) > 1:
        names = listing(repr(column.name) for column in columns)
        raise DataError(
            Advice(
                f"{names} state different units: {listing(dict.fromkeys(stated))}. Convert them to one.",
                Answer("they are in one unit after all", {"unit": ...}),
            )
        )
    return next(iter(stated), None)


def _times_and_kinds(table: Table, kinds: Integers | None, statement: Statement) -> tuple[Column, Integers]:
    time, marks = _without_marks(table.roles["time"])
    if has_ranges(clues_for(table, "time")):
        time = time.holding(time.each(lambda cell: _RANGE.sub(r"\2", cell), object))
    time = table.numbers(time)
    if kinds is None:
        kinds = _kinds_without_status(table, time, marks, statement)
    else:
        status = status_column(table)
        if marks is not None:
            conflicts = (marks != EXACT) & ((marks == RIGHT) != (kinds == RIGHT))
            status.refuse(conflicts, "{} does not agree with the mark on its time. Correct one.")
            kinds = np.where(marks == LEFT, LEFT, kinds)
    if np.isnan(time.values).any():
        time = _with_survivors_ages(table, time, kinds, statement)
    if status_role(table) is None:
        time.refuse(time.values < 0, "the time {} is negative. If that marks a suspension, write it as in 340+.")
    require_amounts(time, "time")
    if "left_censored" in table.roles:
        kinds = np.where(table.roles["left_censored"].each(says_yes), LEFT, kinds)
    return time, kinds


def _without_marks(time: Column) -> tuple[Column, Integers | None]:
    """1200+ and >1200 are suspensions, and <50 was found failed."""
    if time.values.dtype.kind == "f":
        return time, None

    def kind_of(cell: str) -> int:
        if _SUSPENSION_MARK.search(cell):
            return RIGHT
        return LEFT if _FOUND_FAILED_MARK.search(cell) else EXACT

    marks = time.each(kind_of, np.intp)
    if (marks == EXACT).all():
        return time, None
    bare = time.each(lambda cell: _FOUND_FAILED_MARK.sub("", _SUSPENSION_MARK.sub("", cell)), object)
    return time.holding(bare), marks


def _kinds_without_status(table: Table, time: Column, marks: Integers | None, statement: Statement) -> Integers:
    kinds = np.full(len(time), EXACT) if marks is None else marks.copy()
    suspensions = []
    if (kinds == RIGHT).any():
        suspensions.append("times marked with +, * or >")
    if "failure_record" in table.roles:
        kinds[is_blank(table.roles["failure_record"])] = RIGHT
        suspensions.append(f"rows with no {table.roles['failure_record'].name!r}")
    if "end" in table.roles or (statement.last_age is not None and np.isnan(time.values).any()):
        kinds[np.isnan(time.values)] = RIGHT
        suspensions.append(f"rows with no {time.name!r}")
    if statement.last_age is not None and statement.sample_size is None and (time.values == statement.last_age).any():
        kinds[time.values == statement.last_age] = RIGHT
        suspensions.append(f"times of {number(statement.last_age, 7)}")
    if marks is not None and any(cell.endswith("*") for cell in table.roles["time"].coded[1]):
        table.warn("A star was taken to mark a suspension. If it does, write + instead; if not, take it off.")
    if (kinds == LEFT).any():
        table.notes.append("Times marked with < were read as left-censored: failed at some time before.")
    if suspensions:
        sentence = f"{listing(suspensions)} were read as suspensions, and the rest as failures."
        table.notes.append(sentence[0].upper() + sentence[1:])
    else:
        table.notes.append("There is no status column, so every time was read as a failure.")
    return kinds


def _with_survivors_ages(table: Table, time: Column, kinds: Integers, statement: Statement) -> Column:
    """Fill in the times that are blank because nothing happened. To drop those rows would shorten every life."""
    values = time.values
    is_survivor = kinds == RIGHT
    if "end" in table.roles:
        values = np.where(np.isnan(values) & is_survivor, table.numbers(table.roles["end"]).values, values)
    if statement.last_age is not None:
        values = np.where(np.isnan(values) & is_survivor, statement.last_age, values)
    is_missing = np.isnan(values)
    if status_role(table) and (is_missing & ~is_survivor).any():
        time.refuse(is_missing & ~is_survivor, "the time is missing. Fill it in.")
    problem = "the time is missing. Fill it in: a unit that had not failed counts too, at the age that it reached."
    if is_missing.any():
        time.refuse(is_missing, problem, *_sources_of_ages(table, time))
    return time.holding(values)


def _sources_of_ages(table: Table, time: Column) -> list[Answer]:
    answers = []
    known = time.values[sample_rows(len(time))]
    for clues in unused_clues(table):
        if clues.numbers is None or clues.is_beside_the_point or clues.is_a_label or clues.is_binary:
            continue
        name = table.describe(clues.column)
        is_on_one_clock = clues.may_be_times and unit_in(clues.name) in (None, unit_in(time.name))
        fills_the_gaps = not np.isnan(clues.numbers[np.isnan(known)]).any()
        if is_on_one_clock and fills_the_gaps and not (clues.numbers < known).any():
            answers.append(Answer(f"{name} gives those units' ages", table.choosing(end=clues.column)))
        elif status_role(table) and not np.isnan(clues.numbers).any():
            answers.append(Answer(f"{name} can serve as every unit's time", table.choosing(time=clues.column)))
    return [*answers, Answer("all such units were last seen working at one age", {"observed_until": ...})]
