"""What a cell can be, beside plain text."""

import re
from typing import Self

from ..checks import as_label

# A spreadsheet's error values. #N/A is not among them, as people also type it for a value that is missing.
_ERROR = re.compile(r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|GETTING_DATA|#{2,})|Err:\d{3}")


class StoredNumber(str):
    """A workbook's number. It reads as text to what finds the table, and keeps its value for what reads it.

    ``unit`` is "h" for a cell that is formatted as a duration, whose value is then in hours.
    """

    value: float
    unit: str | None

    def __new__(cls, value: float, unit: str | None = None) -> Self:
        self = super().__new__(cls, as_label(float(value)))
        self.value = float(value)
        self.unit = unit
        return self


class MergedNumber(StoredNumber):
    """The number of a merged cell, in one of the rows below its first."""


class BrokenCell(str):
    """A workbook's error value, or the text of a formula whose value was not stored."""


def is_broken(cell: str) -> bool:
    return isinstance(cell, BrokenCell) or _ERROR.fullmatch(cell) is not None
