"""Writing tables as the sheets of an xlsx file, so that numbers keep every digit and text stays text."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..context import checkpoint
from ..text import display_width, shortened

# Excel's limits.
_MOST_ROWS = 1_000_000  # a round number below its 1,048,576
_LONGEST_TEXT = 32_767
_LONGEST_NAME = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
_RESERVED_NAME = "history"

# Of a column, in characters.
_NUMBER_WIDTH = 12
_NARROWEST = 8
_WIDEST = 90
_PADDING = 2

_ROWS_MEASURED = 500
_ROWS_BETWEEN_CHECKPOINTS = 500


class _ExactFloat(float):
    """A number that is written with every digit. XlsxWriter formats to 16, and a float may need 17."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


def sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """Return the nearest name that Excel allows, and that differs by more than case from those taken."""
    refused = {name.lower() for name in taken} | {_RESERVED_NAME}
    base = _NOT_IN_NAMES.sub("_", wanted).strip("' ") or "sheet"
    name = _fitted_name(base, "")
    copies = 1
    while name.lower() in refused:
        copies += 1
        name = _fitted_name(base, f" {copies}")
    return name


def _fitted_name(base: str, suffix: str) -> str:
    room = _LONGEST_NAME - len(suffix)
    while _length_in_excel(shortened(base, room) + suffix) > _LONGEST_NAME:
        room -= 1
    return shortened(base, room) + suffix


def _length_in_excel(text: str) -> int:
    """Return the length in UTF-16, in which an emoji or a rare ideograph counts as two."""
    return len(text.encode("utf-16-le", "replace")) // 2


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook with those sheets, whose names come from `sheet_name`. A long table runs on over several."""
    import xlsxwriter  # it is slow to load, so not with the package

    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    names = list(sheets)
    for name, table in sheets.items():
        _add_sheet(book, name, table[:_MOST_ROWS])
        for start in range(_MOST_ROWS, len(table), _MOST_ROWS):
            names.append(sheet_name(name, names))
            _add_sheet(book, names[-1], table[start : start + _MOST_ROWS])
    # This is not left to a `with`, which would also do the long work of packing a book that was abandoned.
    book.close()
    return stream.getvalue()


def _add_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    for column, (header, values) in enumerate(table.items()):
        alignment = "right" if values.dtype.kind in "biuf" else "left"
        width = _width(str(header), values)
        body_format = book.add_format({"align": alignment, "valign": "top", "text_wrap": width == _WIDEST})
        header_format = book.add_format({"align": alignment, "bold": True, "bottom": 1})
        sheet.set_column(column, column, width, body_format)
        _write_text(sheet, 0, column, str(header), header_format)
        for row, value in enumerate(values.tolist(), start=1):
            if row % _ROWS_BETWEEN_CHECKPOINTS == 1:
                checkpoint()
            _write(sheet, row, column, value, body_format)


def _width(header: str, values: pd.Series) -> int:
    widths = [_NARROWEST, display_width(header)]
    for value in values[:_ROWS_MEASURED]:
        widths.append(_NUMBER_WIDTH if isinstance(value, float) else display_width(str(value)))
    return min(max(widths) + _PADDING, _WIDEST)


def _write(sheet: Any, row: int, column: int, value: Any, cell_format: Any) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), cell_format)
    elif isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(row, column, _ExactFloat(value), cell_format)
    elif not (pd.api.types.is_scalar(value) and pd.isna(value)):
        # A cell cannot hold infinity as a number, so that too is written as text.
        _write_text(sheet, row, column, str(value), cell_format)


def _write_text(sheet: Any, row: int, column: int, text: str, cell_format: Any) -> None:
    if _length_in_excel(text) > _LONGEST_TEXT:
        kept = text.encode("utf-16-le", "replace")[: 2 * (_LONGEST_TEXT - 1)]
        text = kept.decode("utf-16-le", "ignore") + "…"
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it into the file unescaped.
        sheet.write_rich_string(row, column, "<", "r", text[2:], cell_format)
    elif text:
        sheet.write_string(row, column, text, cell_format)
