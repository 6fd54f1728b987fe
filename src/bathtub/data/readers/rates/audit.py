"""The doubts about a table of rates."""

import numpy as np

from ....text import listing
from ...advice import Answer
from ...checks import Column
from ...reading.headers import words_in
from ...reading.table import Table
from ..audit import may_be_counts, no_bearing, other_work_in, other_work_problem
from ..clues import Clues, unused_clues

_OF_A_HEADING = {"component": "component", "equipment": "component", "mode": "failure_mode"}


def audit_rates(table: Table, cells: dict[str, Column]) -> None:
    """Doubt the columns that would change the exposure, the count, or what may be pooled."""
    has_counts = "failures" in cells
    is_counted = np.zeros(len(table), dtype=bool)
    if has_counts:
        _doubt_a_total(table, cells)
        is_counted = cells["failures"].values > 0
    for clues in unused_clues(table):
        name = table.describe(clues.column)
        headings = _headings_in(clues.name)
        if work := other_work_in(clues, is_counted):
            others = [cell for cell in clues.column.coded[1] if cell not in work]
            only_failures = Answer("those rows are no failures", {"where": table.where | {clues.name: others}})
            table.warn(other_work_problem(clues, work, is_counted), only_failures, no_bearing(table, clues))
        elif has_counts and table.is_open("population") and _may_be_a_population(clues):
            table.warn(
                f"Column {clues.name!r} may count each source's units. The exposure was taken as their total.",
                Answer("each of those units had that exposure", table.choosing(population=clues.column)),
                Answer("it is their total", table.ignoring(clues.column)),
            )
        elif headings and table.is_open(headings[0]) and clues.numbers is None and 1 < len(clues.cells) < len(table):
            table.warn(
                f"All rows were pooled, but column {clues.name!r} holds {listing(map(repr, clues.cells))}.",
                Answer(f"{name} parts rates that do not pool", table.choosing(**{headings[0]: clues.column})),
                no_bearing(table, clues),
            )


def _headings_in(header: str) -> list[str]:
    words = words_in(header)
    if words == ["failure", "type"]:
        return ["failure_mode"]
    return [_OF_A_HEADING[word] for word in words if word in _OF_A_HEADING]


def _doubt_a_total(table: Table, cells: dict[str, Column]) -> None:
    """A source with the failures and the exposure of all the others together is their total."""
    size = cells.get("exposure") or cells.get("demands")
    if size is None or "source" not in cells or np.count_nonzero(size.values > 0) < 3:
        return
    is_total = np.logical_and.reduce([np.isclose(2 * c.values, np.nansum(c.values)) for c in (cells["failures"], size)])
    if is_total.any():
        sources = cells["source"].values
        table.warn(
            f"Source {sources[is_total][0]!r} has the failures and the exposure of all the others together.",
            Answer("it is their total", {"where": table.where | {"source": sources[~is_total].tolist()}}),
        )


def _may_be_a_population(clues: Clues) -> bool:
    says_how_many = clues.mentions("count") or (clues.name.casefold().endswith("s") and not clues.topics)
    is_of_failures = any(word.startswith(("fail", "event", "demand")) for word in words_in(clues.name))
    if not says_how_many or is_of_failures or not clues.is_whole or clues.filled.min() == 0:
        return False
    return may_be_counts(clues, rows_are_grouped=True, rows_are_distinct=True)
