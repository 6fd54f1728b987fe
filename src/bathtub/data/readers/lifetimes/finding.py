"""Finding the times, bounds, dates and counts under headers that the reader does not know."""

from itertools import permutations

import numpy as np

from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...reading.dates import parse_dates
from ...reading.headers import words_in
from ...reading.table import Table
from ..clues import Clues, clues_for, unused_clues
from ..status import may_be_status
from .ages import has_ranges
from .statement import STATUS_ROLES, Statement, status_role
from .statuses import names_kinds

_MOST_OFFERED = 6
_ROWS_FOR_EACH_NAME = 4  # numbers that recur this often name something, and measure nothing
_OF_FAILURES = {"failures", "failure", "failed", "fails", "events", "fail"}
_OF_A_REPAIR = {"downtime", "repair", "ttr", "mttr", "labour", "labor", "outage"}
_OF_A_RECORD = {"start", "stop", "end", "exit", "begin", "from", "to", "entry", "tstart", "tstop"}


def find_time(table: Table, *, lower_may_be_the_time: bool) -> None:
    """Give a role to the column or the pair of columns that must hold the ages, or ask."""
    numeric = [clues for clues in unused_clues(table) if clues.has_numbers]
    if _take_ranges(table, numeric) or _take_years(table, numeric):
        return
    if pair := _bounds_among(table, numeric):
        _take_bounds(table, *pair)
        return
    if "upper" in table.roles and "lower" not in table.roles and not numeric:
        raise DataError(f"Column {table.roles['upper'].name!r} holds upper bounds, and there are no lower ones.")
    plausible = [clues for clues in numeric if not clues.is_binary and not clues.is_a_reference] or numeric
    likely = _likely_times(table, numeric, plausible)
    if len(likely) == 1 and table.is_open("time"):
        _take_time(table, likely[0])
    elif not likely and lower_may_be_the_time and "lower" in table.roles and "lower" not in table.choices:
        table.roles["time"] = table.roles.pop("lower")
    else:
        raise DataError(_which_time(table, likely or plausible))


def _take_ranges(table: Table, numeric: list[Clues]) -> bool:
    """With no other times, one column of cells such as 100-200 holds them."""
    ranges = [clues for clues in unused_clues(table) if has_ranges(clues) and not clues.mentions("reference", "unit")]
    if len(ranges) != 1 or any(clues.may_be_times for clues in numeric):
        return False
    table.roles["time"] = ranges[0].column
    return True


def _likely_times(table: Table, numeric: list[Clues], plausible: list[Clues]) -> list[Clues]:
    """The columns that are headed like times, or else the only one that could hold them."""
    named = [clues for clues in plausible if clues.may_be_times]
    if len(named) > 1:
        named = [clues for clues in named if not clues.mentions("entry")] or named
    if len(numeric) == 1 and (len(table.columns) == 1 or not _is_a_code(numeric[0])):
        return numeric
    if named or not table.has_header:
        return named
    unnamed = [clues for clues in plausible if not _is_a_code(clues) and not clues.only_counts]
    return unnamed if len(unnamed) == 1 and not unnamed[0].is_beside_the_point else []


def _take_time(table: Table, time: Clues) -> None:
    table.roles["time"] = time.column
    if table.has_header:
        table.notes.append(f"Took column {time.name!r} as the times.")
    if time.mentions("time", "measurement") and not _OF_A_REPAIR.isdisjoint(words_in(time.name)):
        table.warn(
            f"Column {time.name!r} was read as the lives, though it seems to say how long a repair took.",
            Answer("you mean to fit it", table.choosing(time=time.column)),
        )


def _which_time(table: Table, candidates: list[Clues]) -> Advice:
    answers = [
        Answer(f"it is {table.describe(clues.column)}", table.choosing(time=clues.column))
        for clues in candidates[:_MOST_OFFERED]
        if not clues.is_a_reference
    ]
    if not table.has_header and table.delimiter == ",":
        answers.append(Answer("the commas are decimal marks", {"delimiter": ";", "decimal": ","}))
    if any(clues.has_dates for clues in unused_clues(table)) or table.roles.keys() & {"in_service", "end"}:
        answers.append(Answer("the lives run from one date to another", table.choosing(in_service=..., date=...)))
    if not answers:
        answers.append(Answer("you can name it", table.choosing(time=...)))
    names = listing(repr(column.name) for column in table.columns)
    return Advice(f"Cannot tell which column holds the times: found {names}.", *answers)


def _take_years(table: Table, numeric: list[Clues]) -> bool:
    """With a year of installation and one other year, a life is their difference."""
    years = [clues for clues in numeric if clues.has_years]
    starts = [clues for clues in years if clues.mentions("service")]
    if len(years) != 2 or len(starts) != 1 or not table.is_open("origin", "time"):
        return False
    table.roles["origin"] = starts[0].column
    table.roles["time"] = next(clues.column for clues in years if clues is not starts[0])
    return True


def _is_a_code(clues: Clues) -> bool:
    """Whether the numbers are a cost or a name. A header such as "Pump" may also stand over the pumps' lives."""
    is_few = clues.is_whole and (clues.is_consecutive or len(clues.cells) < len(clues.sample) / _ROWS_FOR_EACH_NAME)
    return clues.is_a_reference or (clues.is_a_label and is_few)


def _bounds_among(table: Table, numeric: list[Clues]) -> tuple[Clues, Clues] | None:
    """Two columns that are headed like the ends of an interval, with one never above the other."""
    known = [clues_for(table, role) for role in ("lower", "upper") if role in table.roles]
    ends = [clues for clues in numeric if clues.mentions("bound", "entry") and not clues.is_beside_the_point]
    ends = [clues for clues in [*known, *ends] if not clues.is_a_reference]
    for lower, upper in permutations(ends, 2):
        if lower.numbers is None or upper.numbers is None:
            continue
        is_in_order = not (lower.numbers > upper.numbers).any() and (lower.numbers < upper.numbers).any()
        is_the_end = "bound" in upper.topics or upper in known
        if is_in_order and is_the_end and not upper.is_binary:
            return lower, upper
    return None


def _take_bounds(table: Table, lower: Clues, upper: Clues) -> None:
    """Take the pair as an interval if nothing else fits it. A start and a stop may also be an entry and an exit."""
    if lower.column is table.roles.get("lower") and status_role(table) and upper.may_be_times:
        table.roles["time"] = upper.column
        table.notes.append(f"Took column {upper.name!r} as the times.")
        return
    if not _must_be_bounds(table, lower, upper):
        raise DataError(
            Advice(
                f"{lower.name!r} and {upper.name!r} may bound each failure, or each unit's time under observation.",
                *_readings_of_a_pair(table, lower, upper),
            )
        )
    table.roles["lower"] = lower.column
    table.roles["upper"] = upper.column
    table.notes.append(f"Took {lower.name!r} and {upper.name!r} as the bounds of each life.")


def _must_be_bounds(table: Table, lower: Clues, upper: Clues) -> bool:
    """Whether the values, the headers or the status rule out an entry and an exit."""
    assert upper.numbers is not None
    has_open_ends = not np.isfinite(upper.numbers).all()
    is_a_tally = bool(table.roles.keys() & {"failures", "suspensions"})
    words = {*words_in(lower.name), *words_in(upper.name)}
    says_interval = lower.mentions("inspection") or "interval" in words or lower.column is table.roles.get("lower")
    if has_open_ends or is_a_tally or says_interval:
        return True
    role = status_role(table)
    if role is None:
        return not lower.mentions("entry") and _OF_A_RECORD.isdisjoint(words)
    status = clues_for(table, role)
    counts_failures = status.is_whole and not status.is_binary and len(status.cells) > 2
    return names_kinds(status) or counts_failures


def _readings_of_a_pair(table: Table, lower: Clues, upper: Clues) -> list[Answer]:
    first, last = table.describe(lower.column), table.describe(upper.column)
    as_bounds = {"time" if status_role(table) else "upper": upper.column}
    return [
        Answer(
            f"a failure happened at some time between {first} and {last}",
            table.choosing(lower=lower.column, **as_bounds),
        ),
        Answer(
            f"each unit was observed from the age {first} to the age {last}",
            table.choosing(entry=lower.column, time=upper.column),
        ),
        Answer(
            f"each unit was new at {first}, so that its life is the difference",
            table.choosing(origin=lower.column, time=upper.column),
        ),
    ]


def _open_ended_pair(numeric: list[Clues]) -> tuple[Clues, Clues] | None:
    """Two columns under unknown headers, of which the second is above the first or else open."""
    for lower, upper in permutations([clues for clues in numeric if not clues.topics], 2):
        if lower.numbers is None or upper.numbers is None or lower.is_binary or lower.is_consecutive:
            continue
        is_closed = np.isfinite(upper.numbers)
        if 1 < is_closed.sum() < is_closed.size and not (lower.numbers > upper.numbers).any():
            return lower, upper
    return None


def ask_about_bounds(table: Table) -> None:
    """Beside a pair such as L and U, a column T may be a temperature."""
    if table.roles.keys() & {"lower", "upper"}:
        return
    numeric = [clues for clues in unused_clues(table) if clues.has_numbers and not clues.mentions("entry")]
    pair = _bounds_among(table, numeric)
    if pair is None and len(table.roles["time"].name) == 1:
        pair = _open_ended_pair(numeric)
    if pair is None:
        return
    lower, upper = pair
    time = table.roles["time"]
    as_bounds = table.choosing(lower=lower.column, upper=upper.column) | table.ignoring(time)
    advice = Advice(
        f"{time.name!r} could hold the times, but {lower.name!r} and {upper.name!r} look like the bounds of intervals.",
        Answer(f"each unit failed between {lower.name!r} and {upper.name!r}", as_bounds),
        Answer(f"{time.name!r} holds the times", table.ignoring(lower.column, upper.column)),
    )
    assert upper.numbers is not None
    if len(time.name) == 1 or not np.isfinite(upper.numbers).all():
        raise DataError(advice)
    table.warnings.append(advice)
    table.dismissed += [lower.column, upper.column]


def find_dates(table: Table) -> None:
    """With no ages, take two columns of dates in order for the beginning and the end of each life."""
    roles = table.roles
    if "in_service" in roles and roles.keys() & {"date", "end"}:
        _find_the_other_end(table)
        return
    unused = unused_clues(table)
    if any(clues.has_numbers and clues.may_be_times for clues in unused):
        return
    dates = [clues for clues in unused if clues.has_dates]
    starts = [clues for clues in dates if clues.mentions("service") and not clues.mentions("status")]
    if table.is_open("in_service") and len(starts) == 1 and (len(dates) > 1 or roles.keys() & {"date", "end"}):
        roles["in_service"] = starts[0].column
        dates.remove(starts[0])
    if "in_service" not in roles:
        return
    if not roles.keys() & {"date", "end"}:
        of_failures = [clues for clues in dates if _OF_FAILURES & set(words_in(clues.name))]
        if len(of_failures) == 1 and table.is_open("date"):
            roles["date"] = of_failures[0].column
        elif len(dates) == 1 and table.is_open("end"):
            roles["end"] = dates[0].column
    _find_the_other_end(table)


def _find_the_other_end(table: Table) -> None:
    """A column of dates that is filled in just where the failure date is blank gives the survivors' last days."""
    if "date" not in table.roles or not table.is_open("end"):
        return
    for clues in unused_clues(table):
        if not clues.has_dates:
            continue
        try:
            failure, other = parse_dates([clues_for(table, "date").sample, clues.sample], True, [])
        except DataError:
            continue
        if np.array_equal(np.isnat(failure.values), ~np.isnat(other.values)):
            table.roles["end"] = clues.column
            table.notes.append(f"Took column {clues.name!r} as the day on which a unit was last seen working.")
            return


def find_failures(table: Table, statement: Statement) -> None:
    """Beside a stated number of units, the one column of whole numbers counts the failures."""
    if not table.roles.keys() & {"tested", "at_risk"} and (statement.sample_size is None or "count" in table.roles):
        return
    found = [clues for clues in unused_clues(table) if clues.is_whole and not clues.is_beside_the_point]
    named = [clues for clues in found if {"event", *_OF_FAILURES} & set(words_in(clues.name))]
    found = named or [clues for clues in found if clues.topics <= {"count", "inspection"} and not clues.is_consecutive]
    if len(found) == 1 and table.is_open("failures"):
        table.roles["failures"] = found[0].column


def find_counts(table: Table) -> None:
    """Take a column whose header says only "how many", and whose values are whole."""
    if table.roles.keys() & {"failures", "tested", "at_risk"} or not table.is_open("count"):
        return
    found = [clues for clues in unused_clues(table) if clues.only_counts and clues.is_whole]
    found = [clues for clues in found if clues.filled.size == len(clues.sample) and not clues.is_consecutive]
    if len(found) != 1:
        return
    (clues,) = found
    is_of_failures = not _OF_FAILURES.isdisjoint(words_in(clues.name))
    may_have_a_status = any(
        other.is_code and may_be_status(other.cells) for other in unused_clues(table) if other != clues
    )
    if is_of_failures and table.is_open(*STATUS_ROLES) and "time" in table.roles and not may_have_a_status:
        table.roles["failures"] = clues.column
    elif clues.filled.min() > 0 or not is_of_failures:
        table.roles["count"] = clues.column
        table.notes.append(f"Took column {clues.name!r} as the number of units in each row.")
