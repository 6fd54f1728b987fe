"""Finding the subsystems of a table that has no column headed so: in a column each, or under another header."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...checks import Column
from ...reading.headers import unit_named, words_in
from ...reading.layout import is_total
from ...reading.table import Table
from ..clues import Clues, clues_for, topics_of, unused_clues
from ..vocabularies import KINDS_OF_FAILURE

_FEWEST_COLUMNS = 2
_ROLES_BESIDE_COUNTS = {"unit", "type", "age", "exposure", "time"}  # "time" is then the hours that were run
_WHOLE_OR_PART = {
    "system",
    "equipment",
    "장비",
}  # these head a column of units in one table, and of subsystems in another
_OF_FAILURES = {"failures", "failure", "고장건수", "고장수", *KINDS_OF_FAILURE.split(", ")}
_NO_SUBSYSTEM = {"reference", "time", "exposure", "cumulative"}
_OF_THE_CALENDAR = {"year", "fy", "quarter", "month", "week"}


def has_a_column_for_each(table: Table) -> bool:
    """Whether the user has said that no one column holds the failures, and several could be the subsystems'."""
    return "failures" in table.choices and _may_have_a_column_for_each(table)


def ask_about_a_column_for_each(table: Table) -> None:
    """Raise if a unit's age has several counts side by side. Only their owner knows whether all are failures."""
    if not _may_have_a_column_for_each(table):
        return
    answers = [_each_is_a_subsystem(table)]
    unit = table.roles["unit"]
    if _may_be_of_parts(unit):
        meaning = f"each is one unit's counts, and {table.describe(unit)} names the subsystems"
        answers.append(Answer(meaning, table.choosing(subsystem=unit)))
    answers.append(Answer("only one of them counts failures", table.choosing(failures=...)))
    names = _names(clues.column for clues in _columns_of_numbers(table))
    raise DataError(Advice(f"No column is headed as the failures, but {names} could count them.", *answers))


def _each_is_a_subsystem(table: Table) -> Answer:
    return Answer("each counts one subsystem's failures", table.choosing(failures=None))


def _may_have_a_column_for_each(table: Table) -> bool:
    roles = table.roles.keys()
    if not {"unit", "age"} <= roles <= _ROLES_BESIDE_COUNTS:
        return False
    if any(clues.has_dates for clues in unused_clues(table)):
        return False
    if "time" in roles and _may_be_a_log(table):
        return False
    return len(_columns_of_numbers(table)) >= _FEWEST_COLUMNS


def _may_be_a_log(table: Table) -> bool:
    has_a_status = any(clues.mentions("status") and not clues.has_numbers for clues in unused_clues(table))
    return has_a_status or bool(_codes(table, "unit", "age").duplicated().any())


def _columns_of_numbers(table: Table) -> list[Clues]:
    """Return the columns that could each be a subsystem's counts, in the table's order."""
    free = table.unused
    if _type_is_a_count(table):
        free.append(table.roles["type"])
    every_column = [Clues(table, column) for column in table.columns if column in free]
    return [clues for clues in every_column if clues.has_numbers and _may_name_a_subsystem(clues)]


def _type_is_a_count(table: Table) -> bool:
    """A column "Engine" is taken for the types, but a unit has only one type."""
    if "type" not in table.roles or "type" in table.choices or not clues_for(table, "type").is_whole:
        return False
    return bool(_codes(table, "unit", "type").drop_duplicates()["unit"].duplicated().any())


def _may_name_a_subsystem(clues: Clues) -> bool:
    """One word does not rule a header out, as "Running gear" and "Life support" show, unless it is of money or time."""
    words = words_in(clues.name)
    is_a_sum = is_total(clues.name) or "total" in words or clues.mentions("money")
    is_in_time = any(unit_named(word) or word in _OF_THE_CALENDAR for word in words if len(word) > 1)
    if is_a_sum or "unnamed" in words:
        return False
    if not _OF_FAILURES.isdisjoint(words):
        return not {"between", "cumulative"} & set(words)
    return not (is_in_time or all(topics_of(word) & _NO_SUBSYSTEM for word in words))


def counts_of_each(table: Table) -> dict[Column, Column]:
    """Return each subsystem's column with its counts, from a table that `has_a_column_for_each`."""
    columns = [clues.column for clues in _columns_of_numbers(table)]
    if table.roles.get("type") in columns:
        del table.roles["type"]
    counts = [table.counts(column) for column in columns]
    table.notes.append(f"Read {_names(columns)} as the failures of one subsystem each.")
    values = np.array([column.values for column in counts])
    is_blank = np.isnan(values)
    is_partly_blank = is_blank.any(axis=0) & ~is_blank.all(axis=0)
    if is_partly_blank.any() and not (values == 0).any():
        table.warn(
            "No subsystem has a count of 0, but some counts are blank, and those ages were left out as unobserved. "
            "If a blank means no failure, the failures look too frequent: write 0 there."
        )
    return dict(zip(columns, counts, strict=True))


def parts_of_the_total(table: Table, total: Column) -> dict[Column, Column]:
    """Return the columns that add up to the failures in every row, if there are such, with their counts."""
    candidates = [clues.column for clues in _columns_of_numbers(table) if clues.is_whole]
    if not table.is_open("subsystem") or len(candidates) < _FEWEST_COLUMNS or not (total.values > 0).any():
        return {}
    try:
        counts = [table.fresh().counts(column) for column in candidates]
    except DataError:  # the total does not need them
        return {}
    values = np.nan_to_num([column.values for column in counts])  # the total shows that a blank is zero
    is_observed = ~np.isnan(total.values)
    if (values < 0).any() or not np.array_equal(values.sum(axis=0)[is_observed], total.values[is_observed]):
        return {}
    table.notes.append(f"Read {_names(candidates)} as subsystems, as they add up to {total.name!r}.")
    values[:, ~is_observed] = np.nan
    return {column: column.holding(own) for column, own in zip(candidates, values, strict=True)}


def doubt_other_failures(table: Table, failures: Column) -> None:
    """Warn of further columns of failures. One that never exceeds the column that was read may be a part of it."""
    others = [
        clues
        for clues in _columns_of_numbers(table)
        if clues.is_whole and _OF_FAILURES & set(words_in(clues.name)) and not clues.mentions("cumulative")
    ]
    read = Clues(table, failures).sample.values
    if not any((read < clues.numbers).any() for clues in others):
        return
    columns = [clues.column for clues in others]
    answers = [] if "subsystem" in table.roles else [_each_is_a_subsystem(table)]
    table.warn(
        f"Only the failures under {failures.name!r} were counted, and not those under {_names(columns)}.",
        *answers,
        Answer("the others are not wanted", table.ignoring(*columns)),
    )


def in_rows(cells: dict[str, Column], counts: list[Column]) -> dict[str, Column]:
    """Return the cells with a row for each subsystem, in place of the columns of ``counts``."""
    rows, columns = np.indices((len(counts[0]), len(counts))).reshape(2, -1)

    def cell(index: int) -> str:
        return f"{counts[0].row(rows[index])} under {counts[columns[index]].name!r}"

    names = np.array([column.name for column in counts], dtype=object)
    values = np.array([column.values for column in counts])
    repeated = {role: column.rows(rows) for role, column in cells.items()}
    return repeated | {
        "subsystem": Column("header", names[columns], cell),
        "failures": Column("failures", values[columns, rows], cell),
    }


def ways_to_name_them(table: Table, *key_roles: str) -> list[Answer]:
    """Return an answer for each column of labels that tells apart the rows which agree in those roles."""
    keys = _codes(table, *key_roles)
    if not table.is_open("subsystem") or not keys.duplicated().any():
        return []
    answers = []
    for clues in unused_clues(table):
        if not _may_hold_labels(clues) or keys.assign(other=clues.column.coded[0]).duplicated().any():
            continue
        name = table.describe(clues.column)
        answers.append(Answer(f"{name} names its subsystems", table.choosing(subsystem=clues.column)))
        if "unit" in table.roles and _may_be_of_parts(table.roles["unit"]):
            answers.append(_as_the_units(table, clues.column))
    return answers


def doubt_the_units_of_a_log(table: Table) -> None:
    """Warn if "System" was taken for the units, though each of its labels occurs under several of, say, "Aircraft"."""
    units = table.roles.get("unit")
    if units is None or "unit" in table.choices or not table.is_open("subsystem") or not _may_be_of_parts(units):
        return
    for clues in unused_clues(table):
        if not (clues.is_a_label or "hull" in words_in(clues.name)):
            continue
        pairs = _codes(table, "unit").assign(other=clues.column.coded[0]).drop_duplicates()
        if pairs["unit"].duplicated().any() and pairs["other"].duplicated().any():
            name = table.describe(clues.column)
            table.warn(
                f"Each label under {table.describe(units)} was taken as one unit, but {name} may name the units.",
                _as_the_units(table, clues.column),
                Answer(f"{table.describe(units)} names them", table.choosing(unit=units)),
            )


def _as_the_units(table: Table, column: Column) -> Answer:
    """Return the answer that the column of units is really one of subsystems."""
    parts = table.roles["unit"]
    meaning = f"{table.describe(column)} names the units, and {table.describe(parts)} their subsystems"
    return Answer(meaning, table.choosing(unit=column, subsystem=parts))


def _may_hold_labels(clues: Clues) -> bool:
    """Beside a column of failures they may be numbers, as ATA chapters are. In a wide table, those are counts."""
    if not clues.has_numbers:
        return True
    is_a_code = clues.is_whole and not clues.is_beside_the_point and not clues.is_consecutive
    return is_a_code and "failures" in clues.table.roles


def _may_be_of_parts(units: Column) -> bool:
    return not _WHOLE_OR_PART.isdisjoint(words_in(units.name))


def _codes(table: Table, *roles: str) -> pd.DataFrame:
    return pd.DataFrame({role: table.roles[role].coded[0] for role in roles})


def _names(columns: Iterable[Column]) -> str:
    return listing(repr(column.name) for column in columns)
