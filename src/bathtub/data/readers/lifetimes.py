"""Reading `Lifetimes` from a table."""

import re
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ...errors import DataError
from ...text import listing
from ..checks import Column, require_amounts
from ..lifetimes import Lifetimes
from ..reading.dates import FAILURE_DATE, IN_SERVICE, parse_dates
from ..reading.headers import Vocabulary, unit_in
from ..reading.numbers import looks_numeric
from ..reading.table import ColumnChoices, Source, Table, is_blank, read_table
from .status import is_yes_or_no, may_be_status, read_status

LifetimesSource: TypeAlias = "Lifetimes | Source | Iterable[float]"

VOCABULARY = Vocabulary(
    {
        "time": "time, times, t, age, life, lifetime, lifetimes, duration, ttf, time to failure, "
        "time in service, operating time, running time, run time, service life, hours, hrs, operating hours, "
        "running hours, hours to failure, days, days to failure, weeks, months, years, minutes, cycles, "
        "cycles to failure, km, miles, mileage, distance, 시간, 고장시간, 수명, 사용시간, 운용시간, 관측기간, 관측시간",
        "failed": "failed, fail, failure, status, state, event, observed, event observed, is failed, outcome, "
        "f s, f or s, state f or s, 고장형태, 고장여부, 고장, 상태",
        "censored": "censored, is censored, right censored, suspended, suspension, 중단, 중단여부, 관측중단",
        "count": "count, counts, n, quantity, qty, frequency, freq, number of units, number in state, "
        "수량, 개수, 고장회수, 고장횟수",
        "lower": "lower, left, lower bound, interval start, last inspection, last seen working, 하한",
        "upper": "upper, right, upper bound, interval end, found failed, first seen failed, 상한",
        "failures": "failures, failure time, failure times",
        "suspensions": "suspensions, suspension time, suspension times, censored time, censored times",
        "tested": "tested, inspected",
        "in_service": IN_SERVICE + ", start date",
        "date": FAILURE_DATE,
        "end": "end date, last seen, removal date, removed, suspension date, observed to, observed until, 관측종료일",
    }
)
_STATUS_ROLES = ("failed", "censored")
_SUSPENSION_MARK = re.compile(r"^>\s*|\s*\+$")


def read_lifetimes(
    source: LifetimesSource,
    *,
    columns: ColumnChoices | None = None,
    failure_codes: Iterable[object] | None = None,
    unit: str | None = None,
    day_first: bool | None = None,
    observed_until: object = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Lifetimes:
    """Read failure times from a text file, a workbook, pasted cells or a DataFrame.

    The encoding, delimiter, decimal mark, header row and columns are detected. What was assumed or
    left out is listed in the result's ``notes``; where the table is ambiguous, a `DataError` names
    the argument that settles it.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame, Series, sequence of times or Lifetimes
        A table with a ``time`` column and, optionally, ``failed`` and ``count``; or with ``lower``
        and ``upper`` for intervals; or with the dates ``in_service``, ``date`` (of failure) and
        ``end`` (last seen working). Common synonyms are recognised.
    columns : mapping, optional
        A header, or a position from 0, for any of the roles ``time, failed, censored, count, lower,
        upper, failures, suspensions, tested``. None says that the table has no such column.
    failure_codes : iterable, optional
        The values of the status column that mean a failure. All others are then suspensions.
    unit : str, optional
        The unit of time. By default it is taken from a header such as ``Time (h)``.
    day_first : bool, optional
        For dates such as 03/04/2021, where the file does not settle it.
    observed_until : date or str, optional
        When the units that have neither a failure date nor an end were last seen working.
    sheet : str or int, optional
        By default the only one that looks like data.
    decimal, delimiter, encoding : str, optional
        Override what is detected.

    Examples
    --------
    >>> bathtub.read_lifetimes(b"Time (h);Status\\n120,5;F\\n340;F\\n500;S\\n").to_dataframe()
        time  failed  count
    0  120.5    True      1
    1  340.0    True      1
    2  500.0   False      1
    """
    if isinstance(source, list | tuple | range | np.ndarray):
        return Lifetimes(source, unit=unit)
    if isinstance(source, Lifetimes):
        if unit is None:
            return source
        return source._copy(slice(None), unit, source.notes)
    table = read_table(
        source, VOCABULARY, columns, sheet=sheet, decimal=decimal, delimiter=delimiter, encoding=encoding
    )
    choices = columns or {}
    if table.roles.keys() >= {"in_service", "failed"} and not table.roles.keys() & {"time", "lower", "date", "end"}:
        table.roles["date"] = table.roles.pop("failed")  # with no other time, "Failed" says when
    dated = table.roles.keys() >= {"in_service"} and bool(table.roles.keys() & {"date", "end"})
    if dated and not table.roles.keys() & {"time", "lower"}:
        return _from_dates(table, failure_codes, day_first, observed_until)
    for role in ("in_service", "date", "end"):
        table.roles.pop(role, None)
    _settle_roles(table, choices)
    roles = table.roles
    table.keep(*roles)
    unit = unit or _unit([roles[role] for role in ("time", "lower", "upper") if role in roles] or [*roles.values()])
    if failure_codes is not None and not roles.keys() & set(_STATUS_ROLES):
        raise DataError('failure_codes= needs a status column. Name it with columns={"failed": ...}.')
    count = table.numbers(roles["count"]) if "count" in roles else None
    if "lower" in roles:
        ends = table.numbers(roles["lower"]), table.numbers(roles["upper"])
        return Lifetimes.from_intervals(*ends, count, unit=unit, notes=table.notes)
    if "tested" in roles:
        return _from_inspections(table, unit)
    if "suspensions" in roles:
        return _from_two_columns(table, unit)
    time, failed = _times_and_status(table, failure_codes)
    return Lifetimes(time, failed, count, unit=unit, notes=table.notes)


def _settle_roles(table: Table, choices: ColumnChoices) -> None:
    """Leave the table with the roles of exactly one layout, or raise."""
    roles = table.roles
    for chosen, rivals in (
        ("time", "lower upper"),
        ("lower", "time"),
        ("failed", "censored"),
        ("censored", "failed"),
    ):
        for rival in rivals.split():
            if choices.get(chosen) is not None and rival not in choices:
                roles.pop(rival, None)
    if "time" not in roles and roles.keys() == {"failures", "censored"} and not may_be_status(roles["censored"]):
        roles["suspensions"] = roles.pop("censored")
    if "failures" in roles and "suspensions" not in roles:
        if "time" not in roles:
            roles["time"] = roles.pop("failures")
        elif "failed" not in roles and ("tested" in roles or is_yes_or_no(roles["failures"])):
            roles["failed"] = roles.pop("failures")
    if not roles.keys() & {"time", "lower", "upper", "failures"}:
        _guess_time(table)
    layouts: tuple[tuple[set[str], set[str]], ...] = (
        ({"time"}, {"count", "failed"}),
        ({"time"}, {"count", "censored"}),
        ({"lower", "upper"}, {"count"}),
        ({"failures", "suspensions"}, {"time"}),
        ({"time", "tested", "failed"}, set()),
    )
    if not any(needed <= roles.keys() <= needed | optional for needed, optional in layouts):
        found = listing(f"{column.name!r} as {role!r}" for role, column in roles.items())
        raise DataError(
            f"These columns do not make one table of lifetimes: {found}. Give time (with failed and count), "
            'or lower and upper. Name them as in columns={"time": ...}, with None for a role to leave out.'
        )
    if roles.keys() <= {"time", "count"} and not choices.keys() & set(_STATUS_ROLES):
        for column in table.unused:
            if may_be_status(column) or "cens" in column.name.casefold():
                raise DataError(
                    f"Column {column.name!r} may tell failures from suspensions. Pass "
                    f'columns={{"failed": {column.name!r}}} if 1 or yes is a failure, columns={{"censored": '
                    f'{column.name!r}}} if it is a suspension, or columns={{"failed": None}} if all units failed.'
                )


def _guess_time(table: Table) -> None:
    numeric = [c for c in table.unused if c.values.dtype.kind == "f" or any(map(looks_numeric, c.values))]
    if len(numeric) != 1:
        names = listing(repr(column.name) for column in table.columns)
        remedy = 'columns={"time": ...}' if table.has_header else 'columns={"time": 0, "failed": 1}, or decimal=","'
        raise DataError(f"Cannot tell which column holds the times: found {names}. Say so with {remedy}.")
    table.roles["time"] = numeric[0]
    if table.has_header:
        table.notes.append(f"Took column {numeric[0].name!r} as the times.")


def _unit(columns: list[Column]) -> str | None:
    units = {unit_in(column.name) for column in columns} - {None}
    if len(units) > 1:
        names = listing(repr(column.name) for column in columns)
        raise DataError(f"{names} state different units. Convert them to one, or confirm it with unit=.")
    return units.pop() if units else None


def _times_and_status(table: Table, failure_codes: Iterable[object] | None) -> tuple[Column, Column]:
    time = table.roles["time"]
    marked = np.zeros(len(time.values), dtype=bool)
    if time.values.dtype.kind != "f":
        bare = np.array([_SUSPENSION_MARK.sub("", cell) for cell in time.values], dtype=object)
        marked, time = bare != time.values, time.holding(bare)
    time = table.numbers(time)
    role = next((role for role in _STATUS_ROLES if role in table.roles), None)
    if role is None:
        table.notes.append(
            "Times marked with + or > were read as suspensions, and the rest as failures."
            if marked.any()
            else "There is no status column, so every time was read as a failure."
        )
        return time, time.holding(1.0 - marked)
    status = table.roles[role]
    failed = read_status(status, role == "failed", failure_codes)
    if failure_codes is None and status.name.casefold() not in _STATUS_ROLES and is_yes_or_no(status):
        table.notes.append(f"In column {status.name!r}, 1 or yes was read as {role}.")
    status.refuse(marked & (failed == 1), "{} is a failure, but its time is marked as a suspension. Correct one.")
    return time, status.holding(failed)


def _from_dates(
    table: Table, failure_codes: Iterable[object] | None, day_first: bool | None, until: object
) -> Lifetimes:
    """Ages in days. With no status column, a unit that has a failure date failed."""
    role = next((role for role in _STATUS_ROLES if role in table.roles), "")
    table.keep("in_service", "date", "end", "count", role)
    roles, size = table.roles, len(table.roles["in_service"].values)
    blank, fixed = (Column("observed_until", np.full(size, text, dtype=object)) for text in ("", str(until or "")))
    given = [roles.get(name, blank) for name in ("in_service", "date", "end")]
    start, failure, end, last = (column.values for column in parse_dates([*given, fixed], day_first, table.notes))
    given[0].refuse(np.isnat(start), "the date is missing. Fill it in or remove the row.")
    failed = 1.0 - np.isnat(failure)
    if role:
        failed = read_status(roles[role], role == "failed", failure_codes)
        roles[role].refuse(
            (failed == 1) & np.isnat(failure) & np.isnat(end), "{} is a failure with no date. Fill it in."
        )
    elif "date" not in roles:
        raise DataError(
            'The dates do not say which units failed. Name the column with columns={"date": ...} or {"failed": ...}.'
        )
    stop, column = (
        np.where(np.isnat(failure), np.where(np.isnat(end), last, end), failure),
        roles.get("date") or roles["end"],
    )
    column.refuse(
        np.isnat(stop),
        "there is no date. Give the day on which such units were last seen working with observed_until=.",
    )
    column.refuse(stop < start, "the unit's record ends before it went into service. Correct the dates.")
    table.notes.append(f"Ages are the days since {given[0].name!r}.")
    days, count = (
        column.holding((stop - start) / np.timedelta64(1, "D")),
        table.numbers(roles["count"]) if "count" in roles else None,
    )
    return Lifetimes(days, roles.get(role, column).holding(failed), count, unit="days", notes=table.notes)


def _from_two_columns(table: Table, unit: str | None) -> Lifetimes:
    """Failures and suspensions side by side: their times, or their numbers at each time."""
    pair = [table.numbers(table.roles[role]) for role in ("failures", "suspensions")]
    present = ~np.concatenate([is_blank(column) for column in pair])
    values = np.concatenate(
        [require_amounts(c.holding(np.where(np.isnan(c.values), 0.0, c.values)), "value") for c in pair]
    )
    failed = np.repeat([True, False], len(pair[0].values))
    if "time" not in table.roles:
        return Lifetimes(values[present], failed[present], unit=unit, notes=table.notes)
    time = np.tile(require_amounts(table.numbers(table.roles["time"]), "time"), 2)
    table.notes.append(f"Read {pair[0].name!r} and {pair[1].name!r} as numbers of units at each time.")
    return Lifetimes(time[values > 0], failed[values > 0], values[values > 0], unit=unit, notes=table.notes)


def _from_inspections(table: Table, unit: str | None) -> Lifetimes:
    """Units inspected once: those found failed are left-censored, and the others right-censored."""
    age = require_amounts(table.numbers(table.roles["time"]), "time")
    tested = require_amounts(table.numbers(table.roles["tested"]), "count")
    column = table.numbers(table.roles["failed"])
    failed = require_amounts(column, "count")
    column.refuse(failed > tested, "{} failed, which is more than were tested. Correct the counts.")
    count = np.concatenate([failed, tested - failed])
    lower, upper = np.concatenate([0 * age, age]), np.concatenate([age, age + np.inf])
    table.notes.append("Read as single inspections: a failed unit failed at some time before its age.")
    kept = count > 0
    return Lifetimes.from_intervals(lower[kept], upper[kept], count[kept], unit=unit, notes=table.notes)
