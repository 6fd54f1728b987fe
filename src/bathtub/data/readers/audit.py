"""The doubts that several readers have about the columns that they leave unread."""

import numpy as np

from ...arrays import Booleans, Floats
from ...errors import DataError
from ...text import listing, plural
from ..advice import Answer
from ..checks import Column
from ..reading.headers import unit_named, words_in
from ..reading.matching import as_values, cells_among
from ..reading.numbers import is_missing
from ..reading.table import Table
from .clues import Clues, sample_rows, unused_clues
from .words import meaning_of, says_other_work

_SMALL_COUNT = 5  # a column of counts nearly always has one this small, and a cost or a serial number has not
_NUMBERS_OR_COUNTS = ("no", "nr", "#", "total", "amount")  # only their values can tell
_ROWS_FOR_EACH_CLASS = 4
_ROWS_THAT_BRING_TIES = 20  # among this many counts, two are nearly always equal


def no_bearing(table: Table, clues: Clues) -> Answer:
    return Answer(f"{table.describe(clues.column)} has no bearing on the failures", table.ignoring(clues.column))


def column_of_codes(codes: object, candidates: list[Clues]) -> Column | None:
    """The one column that holds any of the user's codes, or is headed like a status. A slip is then refused by name."""
    candidates = [clues for clues in candidates if clues.is_code]
    found = [clues for clues in candidates if any(cells_among(clues.column, [code]) for code in as_values(codes))]
    if len(found) != 1 or not (found[0].numbers is None or found[0].mentions("status")):
        found = [clues for clues in candidates if clues.mentions("status", "work")]
    return found[0].column if len(found) == 1 else None


def doubt_merged_counts(table: Table) -> None:
    """A merged label or age holds for each of its rows. A merged count is more likely theirs together."""
    for role in ("count", "failures", "suspensions", "failed"):
        column = table.roles.get(role)
        if column is not None and column.name in table.merged_numbers and not Clues(table, column).is_binary:
            table.warn(
                f"A merged cell of column {column.name!r} was counted once for each of its rows. If it is their sum, "
                "unmerge it and give each row its own number."
            )


def unit_from_a_column(table: Table) -> str | None:
    """The unit that a column gives to each row's time. Times in several units are refused."""
    for clues in unused_clues(table):
        units = {unit_named(cell) for cell in clues.codes}
        is_a_word = any(len(cell) > 1 or cell == "h" for cell in clues.codes)  # Y and S are also codes
        if clues.numbers is not None or None in units or not is_a_word:
            continue
        units = {unit_named(cell) for cell in clues.column.coded[1] if not is_missing(cell)}
        if len(units) > 1:
            raise DataError(
                f"Column {clues.name!r} gives the times different units: {listing(sorted(map(str, units)))}. "
                "Convert them to one."
            )
        table.roles["time_unit"] = clues.column
        return units.pop()
    return None


def may_be_counts(clues: Clues, *, rows_are_grouped: bool, rows_are_distinct: bool) -> bool:
    """Whether a column may say how many units or failures each row stands for.

    ``rows_are_grouped`` says that the table looks like a tally, and ``rows_are_distinct`` that it could be one.
    """
    values = clues.filled
    if not values.size or (values == 1).all() or values.min() < 0:
        return False
    if clues.name.casefold().rstrip(".") in _NUMBERS_OR_COUNTS:
        has_ties = len(clues.cells) < values.size
        return clues.is_whole and has_ties and rows_are_distinct and bool(values.min() <= _SMALL_COUNT)
    if clues.is_beside_the_point:
        return False
    if "count" in clues.topics:
        return not (clues.is_consecutive and not clues.only_counts)
    is_numbering = clues.is_consecutive or np.array_equal(np.sort(values), np.arange(values.size) + values.min())
    if clues.topics - {"inspection"} or not clues.is_whole or clues.is_binary or is_numbering or not rows_are_distinct:
        return False
    return _is_spread_like_counts(values, rows_are_grouped=rows_are_grouped)


def _is_spread_like_counts(values: Floats, *, rows_are_grouped: bool) -> bool:
    """Tell counts from the numbers of rigs or batches, which run 1, 2, 3 and are used about equally."""
    distinct, rows_of_each = np.unique(values, return_counts=True)
    runs_without_a_gap = distinct[-1] - distinct[0] < distinct.size
    is_used_evenly = values.size >= _ROWS_FOR_EACH_CLASS * distinct.size and rows_of_each[0] < 2 * rows_of_each.mean()
    if distinct.size == 1 or (runs_without_a_gap and is_used_evenly):
        return False
    if not rows_are_grouped and (runs_without_a_gap or distinct[0] == 0):
        return False
    if rows_are_grouped and distinct[-1] > 2 * distinct[0]:
        return True
    has_ties = distinct.size < values.size
    return bool(distinct[0] <= _SMALL_COUNT and (has_ties or values.size < _ROWS_THAT_BRING_TIES))


def other_work_in(clues: Clues, counted: Booleans) -> list[str]:
    """The column's words for planned work, among the rows that were counted as failures."""
    if clues.numbers is not None or clues.mentions("money") or clues.is_of_people or not _may_be_kinds(clues):
        return []
    if clues.mentions("remark") and not all(map(meaning_of, clues.cells)):
        return []
    codes, cells = clues.column.coded
    return [cells[code] for code in np.unique(codes[counted]) if says_other_work(cells[code])]


def names_work(clues: Clues) -> bool:
    """Whether the column says what was done or what failed, rather than something about the unit."""
    has_such_words = any(says_other_work(cell) or meaning_of(cell) in ("failed", "repaired") for cell in clues.cells)
    return (has_such_words and not clues.is_of_people) or clues.mentions("status", "work")


def is_headed_as_kinds_of_work(clues: Clues) -> bool:
    """Whether the column is like "Order type", with a few codes whose meaning only their owner knows."""
    words = set(words_in(clues.name))
    is_headed_so = words & {"type", "kind", "category"} and words & {"order", "wo", "work", "job", "maintenance"}
    is_headed_so = is_headed_so or words & {"worktype", "auftragsart"}
    # Under "Work", a plain "Repair" suggests that the other jobs are something else.
    says_failure = [meaning_of(cell) in ("failed", "repaired") for cell in clues.codes]
    is_mixed = (
        words & {"work", "job", "task", "activity", "maintenance"} and any(says_failure) and not all(says_failure)
    )
    return bool(is_headed_so or is_mixed) and clues.is_code and len(clues.cells) > 1


def _may_be_kinds(clues: Clues) -> bool:
    """Whether the column has few enough distinct cells to be kinds of work, rather than prose or names."""
    return clues.is_code or (not clues.is_long and len(clues.cells) < len(clues.column) / 2)


def other_work_problem(clues: Clues, work: list[str], counted: Booleans) -> str:
    rows = int((clues.column.each(set(work).__contains__) & counted).sum())
    return (
        f"Column {clues.name!r} says {listing(map(repr, work), 'or')} in {plural(rows, 'row')} "
        f"that counted as {'a failure' if rows == 1 else 'failures'}."
    )


def are_distinct(*columns: np.ndarray) -> bool:
    """Whether no two rows, among a sample of them, agree in all of the columns."""
    sample = sample_rows(len(columns[0]))
    rows = list(zip(*(column[sample].tolist() for column in columns), strict=True))
    return len(set(rows)) == len(rows)
