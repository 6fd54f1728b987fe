"""Reading `OneShotTests` from a table."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ...arrays import Floats
from ...errors import DataError
from ...text import listing
from ..advice import Advice, Answer
from ..checks import Column, require_counts
from ..one_shot import OneShotTests
from ..reading.headers import words_in
from ..reading.loading import Source
from ..reading.numbers import is_blank
from ..reading.table import ColumnChoices, Ignored, RowChoices, Table
from . import kinds, vocabularies
from .audit import are_distinct, column_of_codes, doubt_merged_counts, may_be_counts, no_bearing, unit_from_a_column
from .clues import Clues, clues_for, unused_clues
from .opening import names_its_data, reading, rows_of
from .status import RIGHT, Codes, read_status
from .words import meaning_of, phrase

OneShotSource: TypeAlias = "OneShotTests | Source"

_COUNTS = ("tested", "failed", "passed")
_OF_LIVES = {"s", "susp", "suspended", "suspension", "censored", "right censored", "running", "still running"}
_ROLES_OF_LIVES = ("censored", "entry", "mode")
_FEWEST_TO_COMPARE = 10
_AS_LIFETIMES = f"Failure times are read by {kinds.LIFETIMES.reader}, for {kinds.LIFETIMES.estimator}."


@names_its_data
def read_one_shot(
    source: OneShotSource,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    failure_codes: Iterable[object] | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> OneShotTests:
    """Read destructive tests: counts by age, or one row a unit.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or OneShotTests
        A table with ``age`` and two of ``tested, failed, passed``; or with ``age`` and each unit's ``result``, in words
        such as pass and fail, or as 1 and 0 under ``failed`` or ``passed``.
    columns, where, ignore, failure_codes, unit, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_one_shot(b"Age (years),Result\\n5,pass\\n5,fail\\n10,pass\\n")
    <OneShotTests: 3 tested at 2 ages, 1 failed>
    """
    if isinstance(source, OneShotTests):
        if not unit and not where:
            return source
        rows = rows_of(source, where) if where else slice(None)
        tests = (source.age[rows], source.tested[rows], source.failed[rows])
        return OneShotTests(*tests, unit=unit or source.unit, notes=source.notes, warnings=source.warnings)
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    with reading(source, kinds.ONE_SHOT, columns, where, ignore, file_options) as table:
        return _tests(table, where or {}, failure_codes, unit)


def _tests(table: Table, where: RowChoices, failure_codes: Iterable[object] | None, unit: str | None) -> OneShotTests:
    _settle_roles(table, failure_codes)
    table.set_filters(where)
    _doubt_the_filters(table)
    table.apply_filters()
    ages = table.numbers(table.roles["age"])
    stated_unit = unit_from_a_column(table)
    unit = unit or table.unit_of(table.roles["age"]) or stated_unit
    if _has_counts(table):
        tested, failed = _from_counts(table)
        _doubt_the_counts(table, ages.values, tested, failed.values)
    else:
        tested, failed = _from_results(table, failure_codes)
        _doubt_the_results(table, ages.values, failed.values > 0)
    doubt_merged_counts(table)
    table.keep(*table.roles)
    return OneShotTests(ages, tested, failed, unit=unit, notes=table.notes, warnings=table.warnings)


def _has_counts(table: Table) -> bool:
    counts = [role for role in _COUNTS if role in table.roles]
    return len(counts) >= 2 and all(clues_for(table, role).has_numbers for role in counts)


def _settle_roles(table: Table, failure_codes: Iterable[object] | None) -> None:
    roles = table.roles
    if not roles.keys() & {"failed", "passed", "result"}:
        found = [clues.column for clues in unused_clues(table) if _holds_verdicts(clues)]
        column = found[0] if len(found) == 1 else None
        if failure_codes is not None:
            column = column_of_codes(failure_codes, unused_clues(table))
        if column is not None:
            roles["result"] = column
            table.notes.append(f"Took column {column.name!r} as the results.")
    has_tests = "age" in roles and bool(roles.keys() & {"failed", "passed", "result"})
    if not has_tests:
        raise DataError(
            Advice(
                f"Cannot find the tests among {listing(repr(column.name) for column in table.columns)}. It takes "
                "age with tested and failed, or with a result.",
                Answer("you can name them", table.choosing(age=..., tested=..., failed=...)),
            )
        )
    if not _has_counts(table) and not table.choices:
        kinds.refuse_other_kinds(table, kinds.RATES, kinds.FLEET)


def _holds_verdicts(clues: Clues) -> bool:
    meanings = {meaning_of(cell) for cell in clues.codes}
    return (
        "passed" in meanings
        and meanings <= {"passed", "failed", "rejected"}
        and any(len(cell) > 1 for cell in clues.cells)
    )


def _doubt_the_filters(table: Table) -> None:
    for role in table.roles.keys() & {"result", "failed", "passed"}:
        column = table.roles[role]
        if column in table.filters and any(map(meaning_of, column.rows(~table.filters[column]).coded[1])):
            table.warn(
                f"The filter on {column.name!r} chooses units by their results, so the rest are no fair sample.",
                Answer("every result should count", table.not_filtering(column)),
            )


def _from_counts(table: Table) -> tuple[Floats, Column]:
    roles = table.roles
    roles.pop("result", None)
    counts = {"tested": require_counts(table.counts(roles["tested"]))} if "tested" in roles else {}
    for role in roles.keys() & {"failed", "passed"}:
        column = table.counts_among(roles[role], counts["tested"]) if "tested" in roles else table.counts(roles[role])
        counts[role] = require_counts(column)
    tested = counts["tested"] if "tested" in counts else counts["failed"] + counts["passed"]
    failed = counts["failed"] if "failed" in counts else tested - counts["passed"]
    if "passed" in counts:
        passed = roles["passed"]
        passed.refuse(counts["passed"] > tested, "{} passed, which is more than were tested. Correct the counts.")
        passed.refuse(failed + counts["passed"] != tested, "passed and failed do not add up to tested.")
    return tested, (roles.get("failed") or roles["passed"]).holding(failed)


def _from_results(table: Table, failure_codes: Iterable[object] | None) -> tuple[Floats, Column]:
    role = next(role for role in ("result", "failed", "passed") if role in table.roles)
    for other in {"result", "failed", "passed"} - {role}:
        table.roles.pop(other, None)
    column = table.roles[role]
    if failure_codes is None:
        column.refuse(is_blank(column), "the result is missing. Fill it in.")
    yes_means_failed = None if role == "result" else role == "failed"
    has_failed = read_status(table, column, yes_means_failed, Codes(failure_codes, takes_censoring=False)) != RIGHT
    sizes = require_counts(table.counts(table.roles["tested"])) if "tested" in table.roles else np.ones(len(table))
    return sizes, column.holding(has_failed * sizes)


def _doubt_the_counts(table: Table, ages: Floats, tested: Floats, failed: Floats) -> None:
    roles = table.roles
    if "tested" not in roles or "failed" not in roles or roles.keys() <= table.choices.keys():
        return
    as_read = Answer("each row is a fresh sample, with its number of failures", table.choosing(**roles))
    is_of_rows = words_in(roles["tested"].name) in (["count"], ["quantity"], ["qty"])
    if is_of_rows and failed.max() == 1 and tested.max() > 1:
        as_status = table.choosing(result=roles["failed"], failed=None) | {"failure_codes": [1]}
        table.warn(
            f"Column {roles['failed'].name!r} was read as a number of failures, but it holds only 1 and 0.",
            Answer("1 means that all of the row's units failed their test", as_status),
            as_read,
            in_code=_AS_LIFETIMES,
        )
    elif np.count_nonzero(failed[:-1]) >= 2 and np.array_equal(tested[1:], (tested - failed)[:-1]):
        table.warn(
            "Each row tests just the units that passed before, so these seem to be inspections of the same units, "
            "and not destructive tests.",
            as_read,
            in_code=_AS_LIFETIMES,
            in_form=f"Give such a table to {kinds.LIFETIMES.estimator}.",
        )
    elif clues_for(table, "failed").mentions("cumulative") and (np.diff(failed[np.argsort(ages)]) >= 0).all():
        table.warn(
            f"Column {roles['failed'].name!r} seems to be a running total. Give each age its own count.", as_read
        )


def _doubt_the_results(table: Table, ages: Floats, has_failed: np.ndarray) -> None:
    role = next(role for role in ("result", "failed", "passed") if role in table.roles)
    results = clues_for(table, role)
    if role not in table.choices and (evidence := _evidence_of_lives(table, results.cells, ages, has_failed)):
        table.warn(
            f"Each row was read as a test at its age, but {evidence}. The ages may be times of failure.",
            Answer("each row is a test", table.choosing(**{role: results.column})),
            in_code=_AS_LIFETIMES,
            in_form=f"Give failure times to {kinds.LIFETIMES.estimator}.",
        )
    rows_are_distinct = are_distinct(ages, has_failed)
    for clues in unused_clues(table):
        if clues.is_a_label and len(clues.sample) > len(clues.cells) > len(clues.sample) / 10 + 1:
            table.warn(
                f"Column {clues.name!r} names some units more than once, but a one-shot device is tested only once.",
                no_bearing(table, clues),
            )
        elif table.is_open("tested") and may_be_counts(
            clues, rows_are_grouped=True, rows_are_distinct=rows_are_distinct
        ):
            table.warn(
                f"Each row was read as one unit, but column {clues.name!r} may count them.",
                Answer("it is the number of units with the row's result", table.choosing(tested=clues.column)),
                no_bearing(table, clues),
            )


def _evidence_of_lives(table: Table, cells: list[str], ages: Floats, has_failed: np.ndarray) -> str:
    headers = {column.name.casefold() for column in table.roles.values()}  # under "Result", S is a success
    if words := [cell for cell in cells if phrase(cell) in _OF_LIVES and not (len(cell) == 1 and "result" in headers)]:
        return f"{words[0]!r} marks a suspension"
    if any(meaning_of(cell) == "passed" for cell in cells):
        return ""
    for column in table.unused:
        role = vocabularies.LIFETIMES.role(column.name) or vocabularies.LIFETIMES.hinted_role(column.name)
        if role in _ROLES_OF_LIVES:
            return f"column {column.name!r} belongs with lifetimes"
    if np.unique(ages).size < max(_FEWEST_TO_COMPARE, ages.size / 2) or not has_failed.any():
        return ""
    if has_failed.all():
        return "every unit failed"
    return "the failed units are the younger ones" if ages[has_failed].mean() < ages[~has_failed].mean() else ""
