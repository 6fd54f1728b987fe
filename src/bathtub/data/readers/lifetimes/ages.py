"""Lives from columns of ages: a time with a status, or two bounds."""

import re
from dataclasses import replace

import numpy as np

from ....arrays import Booleans, Floats, Integers
from ....errors import DataError
from ....text import listing, number
from ...advice import Advice, Answer
from ...checks import Column, require_amounts
from ...reading.dates import days_between, one_date, parse_dates
from ...reading.headers import unit_in, unit_named, year_in
from ...reading.table import Table
from ..audit import unit_from_a_column
from ..clues import Clues, clues_for, sample_rows, unused_clues
from ..status import EXACT, INTERVAL, LEFT, RIGHT
from ..words import says_yes
from .statement import Lives, Statement, status_role
from .statuses import read_kinds

_SUSPENSION_MARK = re.compile(r"^>\s*|(?<=\d)\s*[+*]$")
_RANGE = re.compile(r"(\d[\d.,]*)\s*(?:-|–|~|to)\s*(\d[\d.,]*)")
_FOUND_FAILED_MARK = re.compile(r"^<\s*")
_FAR_ABOVE = 20
_DAYS_IN_A_YEAR = 365.25


def read_ages(table: Table, statement: Statement) -> Lives:
    roles = table.roles
    kinds = read_kinds(table, statement)
    if "upper" in roles:
        lower = table.numbers(roles.get("lower") or roles["time"])
        lives = between_bounds(table, lower, table.numbers(roles["upper"]), kinds)
    else:
        time, kinds = _times_and_kinds(table, kinds, statement)
        last_seen_working = table.numbers(roles["lower"]) if "lower" in roles else _starts_of_ranges(table, time)
        lives = at_times(table, time, kinds, last_seen_working)
    unit = statement.unit or unit_of(table, "time", "lower", "upper", "entry", "origin", "prior_age")
    count = table.counts(roles["count"]) if "count" in roles else None
    lives = replace(lives, count=count, unit=unit, entry=_entry(table, lives, unit, statement))
    return _from_new(table, lives)


def has_ranges(clues: Clues) -> bool:
    """Whether most cells are like 100-200."""
    cells = clues.cells[:50] if clues.numbers is None else []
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
        status = table.roles[status_role(table) or ""]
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
    status = table.roles[status_role(table) or ""]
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
    starts = np.where(np.isnan(starts), 0.0, starts)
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
    status = table.roles[status_role(table) or ""]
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


def _entry(table: Table, lives: Lives, unit: str | None, statement: Statement) -> Column | None:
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
    first_day = table.roles.get("observed_from") or one_date("observed_from", statement.observed_from)
    born, first = parse_dates(
        [table.roles["in_service"], first_day],
        statement.day_first,
        table.notes,
        counts_from_1904=table.counts_from_1904,
    )
    born.refuse(np.isnat(born.values), "the date is missing. Fill it in.")
    table.notes.append("Units that were in service before the records begin enter at the age that they had then.")
    return born.holding(np.fmax(days_between(born.values, first.values), 0) * year / _DAYS_IN_A_YEAR)


def _from_new(table: Table, lives: Lives) -> Lives:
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
