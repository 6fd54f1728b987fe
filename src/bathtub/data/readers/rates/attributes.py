"""The columns of a table of rates that describe its sources."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ....errors import DataError
from ....text import listing
from ...attributes import is_numeric
from ...checks import Column
from ...reading.headers import words_in
from ...reading.numbers import is_blank, parse_numbers
from ...reading.table import Table
from .. import vocabularies
from ..clues import Clues, unused_clues

# To weight plants by a figure that comes from their failures would be to choose the evidence by its outcome.
_OF_AN_OUTCOME = ("fail", "mtbf", "mttf", "lambda", "λ", "fpmh", "pfd", "unavailab", "고장")
_OF_A_SPREAD = {"sd", "std", "stdev", "deviation", "variance"}
_FEWEST_THAT_SHOW_AN_OUTCOME = 3  # of sources with a failure
_ROUNDING = 1.1  # the ratios of two columns that are in proportion differ by less than this factor
_CLEAR_VARIATION = 1.5  # and a figure must vary by more than this one, or any steady column is in proportion to it


def attributes_in(
    table: Table, cells: dict[str, Column], excluded: Collection[Column], varying: Collection[str]
) -> dict[Column, Any]:
    """Return the values of each unused column that may tell the sources apart, as numbers or else as text.

    A column that holds one value tells none apart. But the table may be part of a data book, and ``varying`` then
    names the columns that hold several in the whole of it.
    """
    attributes = {}
    for clues in unused_clues(table):
        varies = len(clues.cells) > 1 or clues.name in varying
        if clues.column in excluded or not varies or not _describes_sources(clues):
            continue
        values = _values(clues)
        if values is not None and not _is_worked_out_from_failures(values, cells):
            attributes[clues.column] = values
    if attributes:
        names = listing(repr(column.name) for column in attributes)
        table.notes.append(
            f"Kept {names} to describe the sources. That matters only if they are weighted by similarity."
        )
    return attributes


def _describes_sources(clues: Clues) -> bool:
    table = clues.table
    has_own_name = isinstance(table.reference(clues.column), str) and not clues.name.casefold().startswith("unnamed")
    is_an_outcome = any(word.startswith(_OF_AN_OUTCOME) or word in _OF_A_SPREAD for word in words_in(clues.name))
    if not has_own_name or not clues.name or is_an_outcome or vocabularies.RATES.role(clues.name):
        return False
    if vocabularies.RATES.hinted_role(clues.name) or clues.mentions("money", "remark", "reference"):
        return False
    return not clues.is_a_label and not clues.has_dates


def _is_worked_out_from_failures(values: Any, cells: dict[str, Column]) -> bool:
    """Whether the numbers are in proportion to the observed rates or to their inverses, whatever their header is."""
    if not is_numeric(values) or "failures" not in cells:
        return False
    for role in cells.keys() & {"exposure", "demands"}:
        with np.errstate(all="ignore"):
            rates = cells["failures"].values / cells[role].values
        is_usable = np.isfinite(rates) & (rates > 0) & (values > 0)
        if is_usable.sum() < _FEWEST_THAT_SHOW_AN_OUTCOME:
            continue
        log_rates = np.log(rates[is_usable])
        log_values = np.log(values[is_usable])
        mismatch = min(np.ptp(log_values - log_rates), np.ptp(log_values + log_rates))
        if np.ptp(log_rates) > np.log(_CLEAR_VARIATION) and mismatch < np.log(_ROUNDING):
            return True
    return False


def _values(clues: Clues) -> Any:
    """None for numbers with a mistyped cell among them, which as categories would all be unlike."""
    column = clues.column
    if not clues.has_numbers:
        return np.where(is_blank(column), "", column.as_text().values)
    numbers = column.values
    if numbers.dtype.kind != "f":
        try:
            numbers, _ = parse_numbers(column, clues.table.decimal, clues.table.delimiter, whole=False)
        except DataError:
            return None
    return None if np.isinf(numbers).any() else numbers
