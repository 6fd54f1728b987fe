"""Numbers as spreadsheets write them: decimal commas, thousands separators, blanks."""

import re

import numpy as np

from ...arrays import Floats
from ..checks import Column

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "."})

_INFINITE = frozenset({"inf", "+inf", "infinity", "∞"})
_LIKE_A_NUMBER = re.compile(r"[>+-]?\s*[.,]?\d[\d.,'’ ]*(e[+-]?\d+)?\s*\+?", re.IGNORECASE)


def _grammar(decimal: str, separators: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ", '’"), ",": _grammar(",", ". '’")}


def looks_numeric(cell: str) -> bool:
    return _LIKE_A_NUMBER.fullmatch(cell) is not None


def is_plain_number(cell: str, mark: str) -> bool:
    """Whether the cell is blank, or a number with no separators between its thousands."""
    return re.fullmatch(rf"(-?\d+([{mark}]\d*)?([eE][+-]?\d+)?)?", cell, re.ASCII) is not None


def parse_numbers(column: Column, decimal: str | None, delimiter: str | None) -> Floats:
    """Read a column of text with one decimal mark throughout. Missing cells become NaN."""
    cells = set(column.values)
    values = {cell: np.nan for cell in cells if cell.casefold() in MISSING}
    values |= {cell: np.inf for cell in cells if cell.casefold() in _INFINITE}
    values |= {cell: -np.inf for cell in cells if cell.casefold() == "-inf"}
    cells -= values.keys()
    mark = decimal or decimal_mark(column, cells, delimiter)
    unreadable = {cell for cell in cells if not _GRAMMARS[mark].fullmatch(cell)}
    if unreadable:
        column.refuse(
            [cell in unreadable for cell in column.values],
            f"{{}} is not a number with {mark!r} as its decimal mark. Correct it or remove the row.",
        )
    to_python = str.maketrans(dict.fromkeys(".,'’ ", "") | {mark: "."})
    values |= {cell: float(cell.translate(to_python)) for cell in cells}
    return np.array([values[cell] for cell in column.values], dtype=float)


def decimal_mark(column: Column, cells: set[str], delimiter: str | None) -> str:
    marked = {cell for cell in cells if "." in cell or "," in cell}
    point, comma = ({cell for cell in marked if _GRAMMARS[mark].fullmatch(cell)} for mark in ".,")
    if point != comma or not point:
        return "." if len(point) >= len(comma) else ","
    # Every marked cell is like 1,234 or 1.234. A point is a decimal point unless the file hints at a
    # locale that groups by points: semicolons, or small whole numbers beside the marked ones.
    whole_beside = delimiter != "," and any(len(cell) <= 3 for cell in cells - marked)
    if delimiter == ";" or whole_beside or any("," in cell for cell in point):
        column.refuse(
            [cell in point for cell in column.values],
            "the mark in {} may be a decimal mark or a thousands separator. "
            'Name the decimal mark with decimal="." or decimal=",".',
        )
    return "."
