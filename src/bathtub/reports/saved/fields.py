"""The named fields of one stored thing: how columns are written, and how each field is checked when it is read."""

import math
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import DataError

_LARGEST_EXACT_INTEGER = 2**53
_SPECIAL_CELLS = {None: math.nan, "inf": math.inf, "-inf": -math.inf}  # JSON has no such numbers


class FormatError(DataError):
    """A `DataError` that already says where in the file the fault lies."""


def damaged(place: str, problem: str) -> FormatError:
    """Return the error for a fault at a place such as ``objects[0].count``."""
    return FormatError(f"The file is damaged at {place or 'its top level'}: {problem}")


@dataclass(frozen=True)
class Cells:
    """A list that is already JSON, so that its million items need not be looked at one by one."""

    items: list[Any]


def number_cells(values: Floats) -> Cells:
    """Return a column of numbers, with null for a missing one and "inf" for an infinite one."""
    cells = values.astype(object)
    is_whole = (np.abs(values) < _LARGEST_EXACT_INTEGER) & (values == np.trunc(values)) & ~np.signbit(values)
    cells[is_whole] = values[is_whole].astype(np.int64)
    cells[np.isnan(values)] = None
    cells[values == np.inf] = "inf"
    cells[values == -np.inf] = "-inf"
    return Cells(cells.tolist())


def label_cells(labels: Any) -> Cells:
    """Return a column of text."""
    return Cells(list(map(str, labels)))


class Fields:
    """The fields of one thing in a file. Each method takes one out, and refuses it unless it has the right shape."""

    def __init__(self, values: Any, place: str) -> None:
        if not isinstance(values, dict):
            raise damaged(place, f"there must be named fields in braces, not {reprlib.repr(values)}.")
        self.place = place
        self._unread = dict(values)

    def __contains__(self, name: str) -> bool:
        return name in self._unread

    def place_of(self, name: str) -> str:
        """Return the place of one of the fields."""
        return f"{self.place}.{name}" if self.place else name

    def take(self, name: str) -> Any:
        """Return the field, whatever it holds."""
        if name not in self._unread:
            raise damaged(self.place, f"the field {name!r} is missing.")
        return self._unread.pop(name)

    def such_that(self, name: str, is_valid: Callable[[Any], bool], expected: str) -> Any:
        """Return the field if it passes the test. ``expected`` completes "it must be"."""
        value = self.take(name)
        if not is_valid(value):
            raise damaged(self.place_of(name), f"it must be {expected}, not {reprlib.repr(value)}.")
        return value

    def optional(self, name: str, read: Callable[[str], Any], default: Any = None) -> Any:
        """Return the field as one of the other methods reads it, or the default if it is left out."""
        return read(name) if name in self else default

    def finish(self) -> None:
        """Refuse a field that was not asked for. To pass over a misspelt one would change the data unseen."""
        if self._unread:
            name = reprlib.repr(next(iter(self._unread)))
            remedy = "Check its spelling, or upgrade bathtub if a later release wrote the file."
            raise damaged(self.place, f"the field {name} is unknown. {remedy}")

    def text(self, name: str) -> str:
        return self.such_that(name, lambda value: isinstance(value, str), "text")

    def flag(self, name: str) -> bool:
        return self.such_that(name, lambda value: isinstance(value, bool), "true or false")

    def whole_number(self, name: str) -> int:
        return self.such_that(name, lambda value: type(value) is int, "a whole number")

    def number(self, name: str) -> float:
        return self.such_that(name, _is_finite_number, "a finite number")

    def items(self, name: str) -> list[Any]:
        return self.such_that(name, lambda value: isinstance(value, list), "a list")

    def mapping(self, name: str) -> dict[Any, Any]:
        return self.such_that(name, lambda value: isinstance(value, Mapping), "names with their values")

    def texts(self, name: str) -> list[str]:
        cells = self.items(name)
        if not all(issubclass(kind, str) for kind in set(map(type, cells))):
            row = next(row for row, cell in enumerate(cells) if not isinstance(cell, str))
            raise damaged(f"{self.place_of(name)}[{row}]", f"it must be text, not {reprlib.repr(cells[row])}.")
        return cells

    def numbers(self, name: str) -> Floats:
        return _numbers(self.items(name), self.place_of(name))

    def pair(self, name: str) -> tuple[float, float]:
        numbers = self.numbers(name).tolist()
        if len(numbers) != 2:
            raise damaged(self.place_of(name), "it must be two numbers.")
        return numbers[0], numbers[1]

    def matrix(self, name: str) -> list[Floats]:
        rows = self.items(name)
        if not all(isinstance(row, list) for row in rows):
            raise damaged(self.place_of(name), "it must be a list of rows.")
        return [_numbers(row, f"{self.place_of(name)}[{index}]") for index, row in enumerate(rows)]


def _is_finite_number(value: Any) -> bool:
    return type(value) in (int, float) and -math.inf < value < math.inf


def _numbers(cells: list[Any], place: str) -> Floats:
    if set(map(type, cells)) <= {int, float}:
        return np.array(cells, dtype=float)
    numbers = []
    for row, cell in enumerate(cells):
        if type(cell) in (int, float):
            numbers.append(cell)
        elif isinstance(cell, str | None) and cell in _SPECIAL_CELLS:
            numbers.append(_SPECIAL_CELLS[cell])
        else:
            raise damaged(f"{place}[{row}]", f"it must be a number, not {reprlib.repr(cell)}.")
    return np.array(numbers, dtype=float)


class NotStorableError(Exception):
    """A value has no stored form. The message says why and what to do; the writer adds where the value is."""


@dataclass(frozen=True)
class ObjectType:
    """One type of the things that a file lists under "objects".

    Attributes
    ----------
    name : str
        What the file calls it. This is fixed for good, even if the class is renamed.
    matches : callable
        It tells whether a value is of this type.
    describe : callable
        It returns the value's fields. Those that are None are left out of the file.
    rebuild : callable
        It makes the value from its `Fields`, through a constructor that checks them.
    """

    name: str
    matches: Callable[[Any], bool]
    describe: Callable[[Any], dict[str, Any]]
    rebuild: Callable[[Fields], Any]


def exactly(kind: type) -> Callable[[Any], bool]:
    """Return a test for the class itself. A user's subclass may behave otherwise, so it must not pass for it."""
    return lambda value: type(value) is kind
