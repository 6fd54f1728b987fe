"""Finding the cells that a user names, as in a row filter or a list of failure codes."""

import difflib
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...arrays import Booleans
from ...errors import DataError
from ...text import listing
from ..checks import Column, as_label
from .headers import plain
from .numbers import is_missing

_TRUTH = {"true": "1", "false": "0"}


class NoSuchValueError(DataError):
    """The user has named a value that no row holds."""


def as_values(values: Any) -> list[Any]:
    """One value alone stands for a list of it."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        return [values]
    return list(values)


def spelling_key(cell: str) -> str:
    """What two spellings of one label have in common, whatever their case and spacing."""
    return " ".join(plain(cell).casefold().split())


def _value_key(cell: str) -> str:
    """What two forms of one value have in common: 1, 1.0, 01 and TRUE; or any two signs for a blank."""
    key = spelling_key(cell)
    if is_missing(key):
        return ""
    try:
        return as_label(float(_TRUTH.get(key, key)))
    except ValueError:
        return key.removesuffix(" 00:00:00")


def cells_named(column: Column, values: Any) -> Booleans:
    """Which of the column's distinct cells are among the values. A value that no row holds is taken for a slip."""
    cells = column.coded[1]
    spellings = np.array([spelling_key(cell) for cell in cells], dtype=object)
    named = np.zeros(len(cells), dtype=bool)
    for value in as_values(values):
        text = as_label(value)
        matches = spellings == spelling_key(text)
        if not text or not matches.any():
            matches = np.array([_value_key(cell) == _value_key(text) for cell in cells], dtype=bool)
        if not matches.any():
            raise NoSuchValueError(_no_such_value(column, value))
        named |= matches
    return named


def cells_among(column: Column, values: object) -> list[str]:
    """The column's distinct cells that an argument names. There are none if the reader refuses the argument."""
    try:
        named = cells_named(column, values)
    except DataError:
        return []
    return [cell for cell, is_named in zip(column.coded[1], named, strict=True) if is_named]


def rows_named(column: Column, values: Any) -> Booleans:
    text = column.as_text()
    return np.asarray(cells_named(text, values)[text.coded[0]])


def _no_such_value(column: Column, value: Any) -> str:
    cells = [cell for cell in column.coded[1][:1000] if cell]
    problem = f"No row has {as_label(value)!r} in column {column.name!r}."
    if close := difflib.get_close_matches(as_label(value), cells, n=1):
        problem += f" Did you mean {close[0]!r}?"
    return f"{problem} It holds {listing(map(repr, cells)) or 'nothing'}."
