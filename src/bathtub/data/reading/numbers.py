"""Numbers as spreadsheets write them: decimal commas, thousands separators, units, blanks."""

import re
from collections.abc import Collection

import numpy as np

from ...arrays import Booleans, Floats
from ..advice import Answer
from ..checks import Column
from .cells import is_broken
from .headers import plain, unit_named

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", ".", "*"})

_INFINITE = {"inf": np.inf, "+inf": np.inf, "infinity": np.inf, "∞": np.inf, "-inf": -np.inf}
_LIKE_A_NUMBER = re.compile(r"[<>+-]?\s*[.,]?\d[\d.,'’ ]*(e[+-]?\d+)?\s*(?P<unit>[^\W\d_]+\.?)?\s*\+?", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]+\.?)")
_DURATION = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_SEPARATORS = ".,'’ "
_MARK_ANSWERS = (
    Answer("the decimal mark is a point", {"decimal": "."}),
    Answer("the decimal mark is a comma", {"decimal": ","}),
)


def _grammar(decimal: str, separators: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ", '’"), ",": _grammar(",", ". '’")}


def is_missing(cell: str) -> bool:
    return plain(cell).casefold() in MISSING


def is_blank(column: Column) -> Booleans:
    if column.values.dtype.kind == "f":
        return np.asarray(np.isnan(column.values))
    return np.asarray(column.each(is_missing))


def looks_numeric(cell: str) -> bool:
    found = _LIKE_A_NUMBER.fullmatch(plain(cell))
    if found is None:
        return _DURATION.fullmatch(cell) is not None
    return not found["unit"] or unit_named(found["unit"]) is not None


def is_infinite(cell: str) -> bool:
    return cell.casefold() in _INFINITE


def is_plain_number(cell: str, mark: str) -> bool:
    """Whether the cell is a number with no separators between its thousands."""
    return re.fullmatch(rf"-?\d+([{mark}]\d*)?([eE][+-]?\d+)?", cell, re.ASCII) is not None


def parse_numbers(
    column: Column, decimal: str | None, delimiter: str | None, *, whole: bool = False
) -> tuple[Floats, str | None]:
    """Read a column of text with one decimal mark throughout. Missing cells become NaN.

    ``whole`` says that the numbers are counts. Returns them, and the unit that the cells state, as in "120 h".
    """
    codes, typed = column.coded
    cells = [plain(cell) for cell in typed]
    unit = _strip_unit(column, cells)
    values = {cell: np.nan for cell in cells if cell.casefold() in MISSING}
    values |= {cell: _INFINITE[cell.casefold()] for cell in cells if is_infinite(cell)}
    written = set(cells) - values.keys()

    def rows_of(some: Collection[str]) -> Booleans:
        return np.array([cell in some for cell in cells], dtype=bool)[codes]

    mark = decimal or decimal_mark(written, delimiter, whole=whole)
    if mark is None:
        marked = {cell for cell in written if "." in cell or "," in cell}
        column.refuse(rows_of(marked), "the mark in {} may be a decimal mark or a thousands separator.", *_MARK_ANSWERS)
    assert mark is not None
    if unreadable := {cell for cell in written if not _GRAMMARS[mark].fullmatch(cell)}:
        refuse_broken_cells(column)
        column.refuse(rows_of(unreadable), f"{{}} is not a number with {mark!r} as its decimal mark. Correct it.")
    to_python = str.maketrans(dict.fromkeys(_SEPARATORS, "") | {mark: "."})
    values |= {cell: float(cell.translate(to_python)) for cell in written}
    return np.array([values[cell] for cell in cells], dtype=float)[codes], unit


def refuse_broken_cells(column: Column) -> None:
    """A spreadsheet's error is no blank and no label: nobody knows what the cell should hold."""
    if column.values.dtype.kind != "f":
        column.refuse(
            column.each(is_broken),
            "{} is a spreadsheet's error, or a formula with no stored value. Correct it, and save the sheet again.",
        )


def _strip_unit(column: Column, cells: list[str]) -> str | None:
    """Take the unit off those of the column's distinct cells that state one, and return it."""
    stated: dict[int, tuple[str, str]] = {}
    for index, cell in enumerate(cells):
        if ":" in cell and (duration := _DURATION.fullmatch(cell)):
            hours, minutes, seconds = map(int, duration.groups())
            stated[index] = without_mark(hours + minutes / 60 + seconds / 3600), "h"
        elif not cell[-1:].isdigit() and (found := _WITH_UNIT.fullmatch(cell)) and (name := unit_named(found[2])):
            stated[index] = found[1], name
    if not stated:
        return None
    unit = next(iter(stated.values()))[1]
    if unit == "s" and len(stated) < sum(cell.casefold() not in MISSING for cell in cells):
        return None  # among bare numbers, 120 S is more likely a suspension than 120 seconds
    in_another_unit = [index for index, (_, name) in stated.items() if name != unit]
    column.refuse(
        np.isin(column.coded[0], in_another_unit),
        f"{{}} is not in {unit}, as the cells above are. Convert them to one unit.",
    )
    for index, (digits, _) in stated.items():
        cells[index] = digits
    return unit


def without_mark(value: float) -> str:
    """The number written so that it reads alike under either decimal mark: 1.25 as 125e-2."""
    digits, _, exponent = repr(value).partition("e")
    whole, _, fraction = digits.partition(".")
    if not exponent and fraction in ("", "0"):
        return whole
    return f"{whole}{fraction}e{int(exponent or 0) - len(fraction)}"


def marks_that_fit(cells: Collection[str]) -> str:
    """The decimal marks under which most of the cells are numbers: one of ".,", or both if the cells cannot tell."""
    marked = [cell for cell in cells if "." in cell or "," in cell]
    point, comma = ({cell for cell in marked if _GRAMMARS[mark].fullmatch(cell)} for mark in ".,")
    if point == comma:
        return ".,"
    return "." if len(point) >= len(comma) else ","


def decimal_mark(cells: set[str], delimiter: str | None, *, whole: bool = False) -> str | None:
    """The decimal mark of a column with these cells, or None if only its author can tell."""
    marks = marks_that_fit(cells)
    if len(marks) == 1:
        return marks
    marked = {cell for cell in cells if ("." in cell or "," in cell) and _GRAMMARS["."].fullmatch(cell)}
    if not marked:
        return "."
    # Every marked cell is now like 1,234 or 1.234.
    bare = {cell for cell in cells if cell.isdigit()}
    small_beside = any(len(cell) <= 3 for cell in bare)
    has_comma = any("," in cell for cell in marked)
    if has_comma and any("." in cell for cell in marked):
        return None
    # A point is a decimal point unless the file hints at a locale that groups by points: semicolons, or small
    # whole numbers beside the marked ones.
    if not has_comma and delimiter != ";" and (delimiter == "," or not small_beside):
        return "."
    if_grouped = "." if has_comma else ","
    if whole and (bare or not all(cell.endswith("000") for cell in marked)):
        return if_grouped
    # A program that pads 1,25 to 1,250 would also have padded the 35 beside it.
    padded = any(cell.endswith("0") for cell in marked)
    if has_comma and delimiter != ";" and padded and small_beside and all(len(cell) <= 3 for cell in bare):
        return if_grouped
    return None
