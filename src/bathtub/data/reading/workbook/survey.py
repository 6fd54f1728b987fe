"""What is learnt of a sheet before its values are read, in the same terms for every format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..cells import BrokenCell

Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

UNKNOWN_FORMULA = "=…"  # for a formula whose text the cell does not hold
_ALPHABET = 26


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 0, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        first = f"{column_letters(self.left)}{self.top + 1}"
        last = f"{column_letters(self.right)}{self.bottom + 1}"
        return first if first == last else f"{first}:{last}"

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)


@dataclass(frozen=True)
class Survey:
    """Where a sheet's cells lie, and what python-calamine does not tell of them.

    Attributes
    ----------
    filled : array of shape (n, 4)
        The `Area` of each entry that holds something, in the file's order. One entry may stand for many cells.
    overrides : list of (Area, str)
        The cells that python-calamine would get wrong, such as errors.
    hidden_rows, hidden_columns : list of range
        They count from 0.
    """

    filled: Integers
    overrides: list[tuple[Area, str]] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    warnings: tuple[str, ...] = ()


class Format(Protocol):
    """A workbook file that can be taken apart. A *part* is one sheet's share of it, in the file's own syntax."""

    counts_from_1904: bool

    def part(self, position: int, max_bytes: int | None = None) -> bytes:
        """The part of a sheet, or a well-formed beginning of it."""

    def survey(self, part: bytes) -> Survey: ...

    def without(self, part: bytes, dropped: Mask) -> bytes:
        """The part with some of its survey's filled entries made blank."""

    def pack(self, parts: Mapping[int, bytes]) -> bytes:
        """A workbook with these parts at their positions, whose other sheets are empty."""


def error_cell(text: str) -> str:
    """An error value. #N/A stays plain text, as people also use it for a value that is missing."""
    return text if text == "#N/A" else BrokenCell(text)


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    leading, last = divmod(column, _ALPHABET)
    prefix = column_letters(leading - 1) if leading else ""
    return prefix + chr(ord("A") + last)


def column_number(letters: bytes) -> int:
    """0 for A, and 26 for AA."""
    number = 0
    for letter in letters:
        number = _ALPHABET * number + letter - ord("A") + 1
    return number - 1
