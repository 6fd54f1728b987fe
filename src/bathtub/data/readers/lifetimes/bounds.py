"""From a row's ages and its kind of censoring to the bounds of its life."""

import re

import numpy as np

from ....arrays import Booleans, Floats, Integers
from ....text import number
from ...advice import Answer
from ...checks import Column, require_amounts
from ...reading.table import Table
from ..clues import sample_rows, unused_clues
from ..status import EXACT, INTERVAL, LEFT, RIGHT
from .statement import Lives, status_column

_FAR_ABOVE = 20


def at_times(table: Table, time: Column, kinds: Integers, last_seen_working: Column | None) -> Lives:
    """Each row ends at its time. A failure may have come at any age since the unit was ``last_seen_working``."""
    upper = time.holding(np.where(kinds == RIGHT, np.inf, time.values))
    lower = time.values
    if kinds.max() > EXACT:
        lower = np.where(kinds == LEFT, 0.0, lower)
    if last_seen_working is None:
        if kinds.max() == INTERVAL:
            _ask_for_the_other_bound(table, kinds)
        return Lives(time.holding(lower), upper)

    since = last_seen_working.values
    is_bounded = (kinds != RIGHT) & ~np.isnan(since)
    last_seen_working.refuse(is_bounded & (since > time.values), "{} is after the failure was found. Correct it.")
    last_seen_working.refuse((kinds == INTERVAL) & ~is_bounded, "the interval has no start. Fill it in.")
    is_bounded &= (kinds != LEFT) | (since < time.values)
    lower = np.where(is_bounded, since, lower)
    is_unbounded = (kinds == EXACT) & ~is_bounded
    if is_unbounded.any() and is_bounded.any() and time.values[is_unbounded].max() <= since[is_bounded].min():
        lower = np.where(is_unbounded, 0.0, lower)  # found at the first inspection, which has none before it
    elif complaint := last_seen_working.complaint(
        is_unbounded, "this is blank, so the failure's time counts as exact."
    ):
        table.warn(f"{complaint} For a unit that was found failed at its first inspection, fill in 0.")
    if last_seen_working.name != time.name:
        table.notes.append(f"A failure was read as lying between {last_seen_working.name!r} and {time.name!r}.")
    return Lives(last_seen_working.holding(lower), upper)


def _ask_for_the_other_bound(table: Table, kinds: Integers) -> None:
    is_interval = kinds == INTERVAL
    status = status_column(table)
    time = table.roles.get("time")
    sample = sample_rows(len(status))
    answers = []
    for clues in unused_clues(table) if time is not None else ():
        assert time is not None
        if clues.numbers is None or clues.is_beside_the_point:
            continue
        excess = (clues.numbers - table.numbers(time).values[sample])[is_interval[sample]]
        for role, end, fits in (("lower", "start", excess < 0), ("upper", "end", excess > 0)):
            if fits.all():
                meaning = f"{table.describe(clues.column)} is the {end} of the interval"
                answers.append(Answer(meaning, table.choosing(**{role: clues.column})))
    if time is not None and not (kinds == EXACT).any():
        meaning = "the units were inspected at every time in the table, and failed since the one before"
        as_exact = dict.fromkeys(status.rows(is_interval).coded[1], "exact")
        answers.append(Answer(meaning, {"inspections": "successive", "censoring": as_exact}))
    words = status.rows(is_interval).coded[1]
    if time is not None and all(word.casefold() == "i" for word in words):
        as_survivors = dict.fromkeys(words, "right")
        answers.append(Answer("it marks a unit that is still in service", {"censoring": as_survivors}))
    status.refuse(is_interval, "{} needs both ends of its interval, and there is only one time.", *answers)


def between_bounds(table: Table, lower: Column, upper: Column, kinds: Integers | None) -> Lives:
    """Each row has two bounds. A status beside them must agree, and says what a single age stands for."""
    starts = np.where(np.isneginf(lower.values), np.nan, lower.values)
    ends = np.where(np.isposinf(upper.values), np.nan, upper.values)
    ends = _without_placeholder(table, upper.holding(ends), starts)
    lower.refuse(np.isnan(starts) & np.isnan(ends), "both ends of the interval are missing. Give at least one.")
    if kinds is not None:
        is_one_age = np.isnan(starts) | np.isnan(ends) | (starts == ends)
        age = np.fmax(starts, ends)
        contradicts = (kinds == RIGHT) & ~is_one_age
        contradicts |= (kinds == LEFT) & ~is_one_age & (starts > 0)
        contradicts |= ((kinds == EXACT) | (kinds == INTERVAL)) & np.isnan(ends)
        _refuse_contradictions(table, contradicts, has_open_ends=bool(np.isnan(ends).any()))
        starts = np.select([kinds == RIGHT, kinds == LEFT], [age, 0.0], starts)
        ends = np.select([kinds == RIGHT, kinds == LEFT], [np.nan, age], ends)
    starts = require_amounts(lower.holding(np.where(np.isnan(starts), 0.0, starts)), "time")
    upper.refuse(ends < starts, "the interval ends at {}, before it starts. Correct or swap its ends.")
    return Lives(lower.holding(starts), upper.holding(np.where(np.isnan(ends), np.inf, ends)))


def _without_placeholder(table: Table, ends: Column, starts: Floats) -> Floats:
    """An upper bound such as 99999, far above all others, stands for none."""
    largest = np.fmax.reduce(ends.values)
    others = np.fmax.reduce(np.concatenate([starts, ends.values[ends.values < largest], [0]]))
    if not (re.fullmatch("9{3,}|10{6,}", number(largest, 15).replace(".", "")) and largest > _FAR_ABOVE * others > 0):
        return np.asarray(ends.values)
    table.notes.append(f"In column {ends.name!r}, {number(largest, 15)} was read as no bound.")
    return np.where(ends.values == largest, np.nan, ends.values)


def _refuse_contradictions(table: Table, contradicts: Booleans, *, has_open_ends: bool) -> None:
    if not contradicts.any():
        return
    status = status_column(table)
    lower, upper = table.roles.get("lower") or table.roles["time"], table.roles["upper"]
    if has_open_ends:
        answers = [Answer("the bounds alone are right", table.choosing(failed=None) | table.ignoring(status))]
    else:
        meaning = f"each unit was observed from the age {lower.name!r} to the age {upper.name!r}"
        answers = [
            Answer(
                f"a suspended unit was still working at {upper.name!r}",
                table.choosing(lower=lower, time=upper, upper=None),
            ),
            Answer(meaning, table.choosing(entry=lower, time=upper, lower=None, upper=None)),
        ]
    status.refuse(contradicts, "{} does not agree with the row's bounds.", *answers)
