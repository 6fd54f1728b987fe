"""The columns of a table of rates that describe its sources."""

from typing import Any

import numpy as np

from ....errors import DataError
from ....text import listing
from ...checks import Column
from ...reading.headers import words_in
from ...reading.numbers import is_blank, parse_numbers
from ...reading.table import Table
from .. import vocabularies
from ..clues import Clues, unused_clues

# To weight plants by a figure that comes from their failures would be to choose the evidence by its outcome.
_OF_AN_OUTCOME = ("fail", "mtbf", "mttf", "lambda", "λ", "고장")


def attributes_in(table: Table) -> dict[Column, Any]:
    """Return the values of each unused column that may tell the sources apart, as numbers or else as text."""
    attributes = {}
    for clues in unused_clues(table):
        if _describes_sources(clues) and (values := _values(clues)) is not None:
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
    is_an_outcome = any(word.startswith(_OF_AN_OUTCOME) for word in words_in(clues.name))
    if not has_own_name or not clues.name or is_an_outcome or vocabularies.RATES.role(clues.name):
        return False
    if vocabularies.RATES.hinted_role(clues.name) or clues.mentions("money", "remark", "reference"):
        return False
    return len(clues.cells) > 1 and not clues.is_a_label and not clues.has_dates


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
