"""What each row of a log is: a failure, a planned job, the start or the end of a record, or something else."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....arrays import Booleans, Floats
from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...checks import Column, require_counts
from ...reading.matching import cells_named
from ...reading.numbers import is_blank, is_missing, refuse_broken_cells
from ...reading.table import Table
from ..audit import is_headed_as_kinds_of_work, may_be_counts, no_bearing, other_work_in, other_work_problem
from ..clues import Clues, unused_clues
from ..status import answers_naming, is_yes_or_no
from ..words import begins_with_planned_work, meaning_of, phrase, says_no_failure, says_survivor, says_yes

FAILURE, PLANNED, CLOSING, OPENING, OTHER, UNKNOWN = range(6)

_KIND_OF_MEANING = {
    "failed": FAILURE,
    "rejected": FAILURE,
    "repaired": FAILURE,
    "planned": PLANNED,
    "working": CLOSING,
    "closing": CLOSING,
    "opening": OPENING,
    "checked": OTHER,
    "passed": OTHER,
    "void": OTHER,
}
_MOST_LISTED = 12


@dataclass(frozen=True)
class Events:
    failures: Floats
    planned: Booleans
    closing: Booleans
    opening: Booleans


def read_events(table: Table, has_time: Booleans, failure_codes: Iterable[object] | None) -> Events:
    roles = table.roles
    kinds = np.where(has_time, FAILURE, OTHER)
    role = next((role for role in ("event", "censored") if role in roles), None)
    if role is not None:
        kinds = _kinds(table, roles[role], role == "event", has_time, failure_codes)
    elif failure_codes is not None:
        raise DataError(
            Advice(
                "The values that mean a failure need a column of events, and none was found.",
                Answer("you can name that column", table.choosing(event=...)),
            )
        )
    failures = np.where(kinds == FAILURE, 1.0, 0.0)
    if "failures" in roles:
        column = table.counts(roles["failures"])
        is_unneeded = np.isnan(column.values) & (kinds != FAILURE)
        failures = require_counts(column.holding(np.where(is_unneeded, 0.0, column.values)))
        if role is None:
            kinds = np.where(failures == 0, CLOSING, FAILURE)
        failures = np.where(kinds == FAILURE, failures, 0.0)
    if "planned" in roles:
        if is_yes_or_no(Clues(table, roles["planned"]).cells):
            kinds = np.where(roles["planned"].each(says_yes) & has_time, PLANNED, kinds)
            failures = np.where(kinds == PLANNED, 0.0, failures)
        else:
            del roles["planned"]
    return Events(failures, kinds == PLANNED, kinds == CLOSING, kinds == OPENING)


def _kind_of(cell: str, yes_means_failed: bool) -> int:
    meaning = meaning_of(cell)
    if meaning in ("yes", "no"):
        return FAILURE if (meaning == "yes") == yes_means_failed else CLOSING
    return _KIND_OF_MEANING.get(meaning or "", UNKNOWN)


def _kinds(
    table: Table, column: Column, yes_means_failed: bool, has_time: Booleans, failure_codes: Iterable[object] | None
) -> np.ndarray:
    refuse_broken_cells(column)
    rows, cells = column.coded
    by_cell = [_kind_of(cell, yes_means_failed) for cell in cells]
    if {phrase(cell) for cell in cells} - {"f"} == {"s", "e"}:  # start, failure and end
        by_cell = [{"s": OPENING, "f": FAILURE, "e": CLOSING}[phrase(cell)] for cell in cells]
    if failure_codes is not None:
        for index, is_failure in enumerate(cells_named(column, failure_codes)):
            by_cell[index] = FAILURE if is_failure else _kind_of_no_failure(cells[index], by_cell[index])
    kinds = np.array(by_cell)[rows]
    # A row with no time only says that its unit exists. A failure or a start without one is queried later.
    kinds = np.where(has_time | np.isin(kinds, (FAILURE, OPENING)), kinds, OTHER)
    if (kinds == UNKNOWN).any():
        _ask_for_codes(column, kinds == UNKNOWN)
    if left_out := [repr(cell) for cell, kind in zip(cells, by_cell, strict=True) if cell and kind in (PLANNED, OTHER)]:
        table.notes.append(f"In column {column.name!r}, {listing(left_out)} did not count as a failure.")
    return kinds


def _kind_of_no_failure(cell: str, kind: int) -> int:
    """What a value is that the user has left off the list of failures."""
    if kind not in (FAILURE, UNKNOWN):
        return kind
    if is_missing(cell) or says_survivor(cell) or cell in ("0", "1"):
        return CLOSING
    return PLANNED if says_no_failure(cell) else OTHER


def _ask_for_codes(column: Column, is_unknown: Booleans) -> None:
    cells = [cell for cell in column.coded[1] if not is_missing(cell)]
    failures = [cell for cell in cells if _kind_of(cell, True) in (FAILURE, UNKNOWN) and not says_no_failure(cell)]
    answers = [
        *answers_naming(failures),
        Answer("you can name the values that mean a failure", {"failure_codes": [...]}),
    ]
    holds = listing(map(repr, cells), most=_MOST_LISTED).replace("{}", "{ }")
    column.refuse(is_unknown, f"{{}} is not a known event. The column holds {holds}.", *answers)


def audit_events(table: Table, is_failure: Booleans) -> None:
    """Doubt the rows that were counted as one failure each, where another column says otherwise."""
    for clues in unused_clues(table):
        name = table.describe(clues.column)
        has_no_events = not table.roles.keys() & {"event", "censored", "failures"}
        if work := other_work_in(clues, is_failure) or _planned_by_description(clues, is_failure):
            _doubt_other_work(table, clues, work, is_failure)
        elif has_no_events and (_is_a_tick(clues, is_failure) or is_headed_as_kinds_of_work(clues)):
            codes: list[Any] = clues.cells if len(clues.cells) == 1 else [...]
            table.warn(
                f"Every row was counted as a failure, but column {clues.name!r} may tell failures from other work: "
                f"it holds {listing(map(repr, clues.column.coded[1]))}.",
                Answer("only some values are failures", table.choosing(event=clues.column) | {"failure_codes": codes}),
                no_bearing(table, clues),
            )
        elif _repeats_an_order(clues, is_failure):
            table.warn(
                f"Column {clues.name!r} has one number in several rows, and each was counted as a failure. "
                "If they are lines of one job, keep one line of each.",
                no_bearing(table, clues),
            )
        elif has_no_events and _may_be_events(clues):
            table.warn(
                f"Every row was counted as a failure, but column {clues.name!r} may tell failures from other rows.",
                Answer("1 or yes is a failure", table.choosing(event=clues.column)),
                Answer("1 or yes is no failure", table.choosing(censored=clues.column)),
                no_bearing(table, clues),
            )
        elif "failures" not in table.roles and clues.mentions("count") and clues.is_whole and _counts_events(clues):
            table.warn(
                f"Each row was counted as one failure, but column {clues.name!r} may count them.",
                Answer(f"{name} is the number of failures in each row", table.choosing(failures=clues.column)),
                no_bearing(table, clues),
            )


def _planned_by_description(clues: Clues, is_failure: Booleans) -> list[str]:
    if "description" not in clues.name.casefold() or clues.numbers is not None:
        return []
    return [cell for cell in clues.column.rows(is_failure).coded[1] if begins_with_planned_work(cell)]


def _is_a_tick(clues: Clues, is_failure: Booleans) -> bool:
    """Whether one mark, such as X under "Breakdown", stands in only some of the rows."""
    is_of_failures = meaning_of(clues.name) == "failed" or clues.mentions("status")
    return len(clues.cells) == 1 and is_of_failures and bool((is_blank(clues.column) & is_failure).any())


def _repeats_an_order(clues: Clues, is_failure: Booleans) -> bool:
    is_an_order = clues.topics == {"reference"} or clues.name.casefold() in ("wonum", "notification", "work order")
    if not is_an_order or clues.has_dates:
        return False
    orders = clues.column.rows(is_failure & ~is_blank(clues.column))
    is_a_line_number = clues.is_whole and clues.filled.min() <= 1
    return len(orders.coded[1]) < len(orders) and len(orders.coded[1]) >= len(orders) / 3 and not is_a_line_number


def _may_be_events(clues: Clues) -> bool:
    return len(clues.cells) == 2 and is_yes_or_no(clues.cells) and clues.topics <= {"status", "count"}


def _counts_events(clues: Clues) -> bool:
    return may_be_counts(clues, rows_are_grouped=False, rows_are_distinct=True)


def _doubt_other_work(table: Table, clues: Clues, work: list[str], is_failure: Booleans) -> None:
    rows, cells = clues.column.coded
    failures = [cells[row] for row in np.unique(rows[is_failure]) if cells[row] not in work]
    answers = []
    if failures and len(failures) <= _MOST_LISTED:
        arguments: dict[str, Any] = {"where": table.where | {table.reference(clues.column): failures}}
        if not table.roles.keys() & {"event", "censored"}:
            arguments = table.choosing(event=clues.column) | {"failure_codes": failures}
        answers.append(Answer(f"only the rows with {listing(map(repr, failures), 'or')} are failures", arguments))
    table.warn(other_work_problem(clues, work, is_failure), *answers, no_bearing(table, clues))
