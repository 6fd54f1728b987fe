"""Signs that a list of parts means something other than what was read."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

import numpy as np

from ....data.checks import Column
from ....data.reading.headers import words_in
from ....data.reading.numbers import is_missing, looks_numeric
from ....data.reading.table import Table
from ....errors import DataError
from ....text import listing
from .headers import FAMILY_WORD, structure_named, voting_in
from .nesting import Row, redundant_blocks
from .roles import filled_cells

_ROUNDING = 0.01  # of a product or a sum of rates that are printed to three digits
_COUNTED_TWICE = "An assembly that is listed with its own parts counts twice. Remove its row."

# Columns of numbers that have no bearing on a life. A bare "Number", or "No. of", may be a quantity.
_BESIDE_THE_POINT = re.compile(
    r"cost|price|mass|lead|stock|\bid\b|code|^(item|line|no\.?|#)$|"
    r"(part|item|line|serial|drawing|model|tag|find|ref|row)\W*(number|no\b|#)",
    re.IGNORECASE,
)
_HEADER_OF_REDUNDANCY = re.compile(r"redundan|standby|voting|\b(train|channel|spared?)\b", re.IGNORECASE)
_CELL_OF_REDUNDANCY = re.compile(
    r"redundan|stand-?by|parallel|\b\d\s*oo\s*\d\b|\b\d out of \d\b|\bN\s*\+\s*\d\b|\d\s*[x×]\s*\d+\s*%", re.IGNORECASE
)
_NOT_FITTED = re.compile(r"\bDN[PFI]\b|not (fitted|installed|populated)", re.IGNORECASE)
# "R1, R2", "C1-C8", "Pump (x2)" and "2 x Fan".
_SEVERAL = re.compile(
    r"\b(?P<letters>[A-Z]{1,3})\d+\s*[-–~,;]\s*(?P=letters)\d+\b|[\s(][x×]\s?\d{1,3}\)?$|^\d{1,3}\s?[x×]\s\D"
)
_LEVEL = re.compile(r"(bom |indenture )?(level|lvl)|indent(ure)?")
_HEADER_OF_OUTLINE = re.compile(r"item|\bno\b|number|\bid\b|#|wbs|lcn|ref|^unnamed", re.IGNORECASE)


def audit(table: Table, numbers: Mapping[str, Column], rows: Sequence[Row]) -> None:
    """Add to the table's warnings, or refuse it."""
    _check_unread_columns(table, numbers, rows)
    _check_for_assemblies(table, rows)
    _check_for_several_in_a_row(table, rows)
    _check_beta(table, numbers)
    _check_merged_figures(table, numbers)
    _check_votes(table, rows)
    _check_blocks_of_copies(table, rows)


def _check_unread_columns(table: Table, numbers: Mapping[str, Column], rows: Sequence[Row]) -> None:
    for column in table.unused:
        if not all(looks_numeric(cell.rstrip("% ")) for cell in filled_cells(column)):
            _check_unread_words(table, column, rows)
        elif not _BESIDE_THE_POINT.search(column.name) and not _is_line_total(column, numbers.get("rate"), rows):
            table.warn(
                f"Column {column.name!r} was not read. If it bears on the parts' lives, work it into them. If it "
                "counts their copies, head it 'Quantity'."
            )


def _check_unread_words(table: Table, column: Column, rows: Sequence[Row]) -> None:
    redundant = redundant_blocks(rows)
    for cell, row in zip(column.as_text().values, rows, strict=True):
        if is_missing(cell):
            continue
        is_arranged = row.redundancy or row.structure or row.needed or row.block in redundant
        if _NOT_FITTED.search(cell):
            remedy = "Remove the rows of parts that are not fitted."
        elif FAMILY_WORD.search(cell) and "family" not in table.roles:
            remedy = "Name the family in a column 'Distribution'."
        elif not is_arranged and (_HEADER_OF_REDUNDANCY.search(column.name) or _CELL_OF_REDUNDANCY.search(cell)):
            remedy = "Parts are in series unless a column 'Redundancy' or 'Structure' says otherwise."
        else:
            continue
        table.warn(f"Column {column.name!r} was not read, though it says {cell!r}. {remedy}")
        return


def _is_line_total(column: Column, rates: Column | None, rows: Sequence[Row]) -> bool:
    """Return whether the column is the rate times the quantity. Refuse if it is the other way round."""
    if rates is None:
        return False
    values = column.as_text().each(_number_or_nan, float)
    quantities = np.array([row.quantity or 1 for row in rows])
    if np.allclose(values, rates.values * quantities, rtol=_ROUNDING, atol=0, equal_nan=True):
        return True
    if np.allclose(values * quantities, rates.values, rtol=_ROUNDING, atol=0, equal_nan=True):
        raise DataError(
            f"{rates.name!r} is {column.name!r} times the quantity, so the copies would count twice. Remove the first, "
            "and head the second 'Failure rate', with its unit."
        )
    return False


def _number_or_nan(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _check_for_assemblies(table: Table, rows: Sequence[Row]) -> None:
    for column in table.columns:
        heads = [repr(rows[place].name) for place in _heads_in_outline(column) if rows[place].life is not None]
        if heads:
            table.warn(f"By column {column.name!r}, other rows lie within {listing(heads)}. {_COUNTED_TWICE}")
            return
    parts = [row for row in rows if row.life is not None]
    if sums := _sums_of_runs(parts) or _sums_of_runs(parts[::-1]):
        table.warn(f"The failure rate of {listing(map(repr, sums))} is the sum of the rows beside it. {_COUNTED_TWICE}")


def _heads_in_outline(column: Column) -> list[int]:
    """Return the places of the rows whose next is a level deeper, or is numbered as 1.1 is after 1."""
    steps = list(enumerate(pairwise(column.as_text().values)))
    if _LEVEL.fullmatch(" ".join(words_in(column.name))):
        return [place for place, (own, below) in steps if _number_or_nan(below) > _number_or_nan(own)]
    if _HEADER_OF_OUTLINE.search(column.name):
        return [place for place, (own, below) in steps if own and below.startswith(f"{own}.")]
    return []


def _sums_of_runs(parts: Sequence[Row]) -> list[str]:
    """Return the heads' names, if the whole list is runs of two rows or more, each headed by the sum of its rates."""
    rates = [(row.quantity or 1) / row.life.mean() for row in parts if row.life is not None and row.has_constant_rate]
    if len(rates) < len(parts):
        return []
    heads = []
    place = 0
    while place < len(parts):
        sums = np.cumsum(rates[place + 1 :])[1:]
        gaps = np.abs(sums / rates[place] - 1)
        if gaps.min(initial=np.inf) > _ROUNDING:
            return []
        heads.append(parts[place].name)
        run_length = int(gaps.argmin()) + 2
        place += 1 + run_length
    return heads


def _check_for_several_in_a_row(table: Table, rows: Sequence[Row]) -> None:
    for column in (table.roles["part"], *table.unused):
        for cell, row in zip(column.as_text().values, rows, strict=True):
            if row.quantity is None and _SEVERAL.search(cell):
                table.warn(
                    f"{row.place} counts as one part, though it says {cell!r}. If its life is that of each of several, "
                    "give their 'Quantity'."
                )
                return


def _check_beta(table: Table, numbers: Mapping[str, Column]) -> None:
    if "beta" not in numbers or "mean" not in numbers or not table.roles.keys().isdisjoint(("family", "scale")):
        return
    betas = numbers["beta"].values
    if (betas < 1).any() and not (betas > 1).any():
        table.warn(
            f"Column {numbers['beta'].name!r} was read as a Weibull shape. If it is a share of common causes, or the "
            "chance of a failure's effect, remove it. If it is the shape, head it 'Shape'."
        )


def _check_merged_figures(table: Table, numbers: Mapping[str, Column]) -> None:
    for role in ("rate", "mean"):
        if role in numbers and numbers[role].name in table.merged_numbers:
            table.warn(
                f"A merged cell of {numbers[role].name!r} was taken for each of the parts beside it. If it is for all "
                "of them together, give them one row."
            )


def _check_votes(table: Table, rows: Sequence[Row]) -> None:
    """A vote such as 2oo3 with no quantity makes three copies, but three such rows may be the three that vote."""
    for voting, run in groupby(rows, _vote_without_quantity):
        names = [repr(row.name) for row in run]
        if voting is not None and 1 < voting[1] <= len(names):
            table.warn(
                f"{listing(names)} were each taken as {voting[1]} copies that vote. If so, give their 'Quantity'. If "
                "the rows vote with each other, name their 'Block' and give the vote as its 'Structure'."
            )


def _vote_without_quantity(row: Row) -> tuple[int, int] | None:
    return None if row.life is None or row.quantity is not None else voting_in(row.structure_of_copies)


def _check_blocks_of_copies(table: Table, rows: Sequence[Row]) -> None:
    """Two pumps in parallel and two fans in parallel, in one subsystem, are seldom four parts in parallel."""
    for block in dict.fromkeys(row.block for row in rows if row.block):
        members = [row for row in rows if row.block == block]
        is_redundant = structure_named(members[0].structure) in ("parallel", "standby")
        if is_redundant and len(members) > 1 and all((row.quantity or 1) > 1 and not row.redundancy for row in members):
            table.warn(
                f"All of block {block!r} was taken as {members[0].structure!r}, so any one of its parts keeps it "
                "working. If that column is about the copies of each part, head it 'Redundancy'."
            )
