"""The fast way through a long text: its head gives the layout, a scan finds the records, and pandas parses them.

What this cannot vouch for gives None, and the text is then read row by row, with the same result.
"""

import io
import warnings
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ...errors import DataError
from ..checks import Column
from .decoding import refuse_too_many
from .layout import IsHeader, Layout, find_table, tidy_cell
from .numbers import MISSING, is_missing, is_plain_number, marks_that_fit
from .scanning import Rows

LONG = 100_000  # characters
_HEAD = 20_000
_LINES_IN_THE_HEAD = 300
_NO_DELIMITER = "\x01"
# Before 3.1, pandas rounds a number as Python does only when asked. Since then it always does, and warns if asked.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
# A column with #N/A stays text, as a reader may doubt that it is a blank.
_MISSING_AS_TYPED = sorted(
    {form for cell in MISSING - {"#n/a"} for form in (cell, cell.upper(), cell.title())} | {"NaN"}
)


def read_in_bulk(
    text: str, is_header: IsHeader, delimiter: str | None, decimal: str | None
) -> tuple[Layout, list[Column]] | None:
    """The text's layout, with only the first of its rows, and all of its columns."""
    try:
        first_lines = text[:_HEAD].split("\n")[:-1][:_LINES_IN_THE_HEAD]
        head = find_table("\n".join(first_lines), is_header, delimiter)
        separator = head.delimiter or _NO_DELIMITER
        if separator == " " or not separator.isascii() or len(head.rows) < 2 or head.rows[0].line == head.rows[1].line:
            return None
        rows = Rows((text if text.endswith("\n") else f"{text}\n").encode(), separator)
        refuse_too_many(rows.bounds.size - 1)
        is_record, left_out = rows.records(head)
        indices = np.flatnonzero(is_record)
        columns = _parse(rows.joined(is_record), indices, head, decimal)
    except (DataError, ValueError, IndexError, OverflowError):
        return None
    return replace(head, left_out=left_out, last_line=int(indices[-1]) + 1), columns


def _parse(body: bytes, indices: Any, head: Layout, decimal: str | None) -> list[Column]:
    width = len(head.rows[0].cells)
    samples = [{row.cells[position] for row in head.rows[:-1]} for position in range(width)]
    settled = [decimal or marks_that_fit(cells) for cells in samples]
    mark = "," if "," in settled and head.delimiter != "," else "."
    numeric = [
        position
        for position, cells in enumerate(samples)
        if mark in settled[position] and _are_plain_numbers(cells, mark)
    ]
    read = partial(_read_csv, body, head.delimiter or _NO_DELIMITER, width)
    # pandas 3 gives categories a type, so text is read as objects: TRUE would be a bool, and 007 the number 7.
    frame = read(
        dtype={position: object for position in range(width) if position not in numeric},
        na_values=dict.fromkeys(numeric, _MISSING_AS_TYPED),
        decimal=mark,
        **_EXACT_FLOATS,
    )
    if frame.shape != (indices.size, width) or not isinstance(frame.index, pd.RangeIndex):
        raise ValueError("The scan and pandas disagree on the rows.")

    @cache
    def typed(position: int) -> Any:
        return _tidy(read(usecols=[position], dtype=object)[position])

    def row(index: int) -> str:
        return f"Row {indices[index] + 1}"

    columns = []
    for position, header in enumerate(head.header or [""] * width):
        name = header or f"unnamed {position}"
        values = frame[position]
        if position not in numeric:
            columns.append(Column(name, _tidy(values), row))
        elif values.dtype.kind in "iu" or (
            values.dtype.kind == "f" and _is_sure(values, settled[position], mark, body)
        ):
            columns.append(Column(name, values.to_numpy(dtype=float), row, partial(typed, position)))
        else:
            columns.append(Column(name, typed(position), row))
    return columns


def _are_plain_numbers(cells: set[str], mark: str) -> bool:
    written = [cell for cell in cells if not is_missing(cell)]
    return bool(written) and all(is_plain_number(cell, mark) for cell in written)


def _is_sure(values: pd.Series, marks: str, mark: str, body: bytes) -> bool:
    """Whether no cell can be like 1.234, in a column where the point might separate thousands."""
    if marks == mark or mark.encode() not in body:
        return True
    fractional = values[values != values.round()].dropna().abs()
    return bool(((fractional < 1) | (fractional >= 1000)).any())


def _read_csv(body: bytes, delimiter: str, width: int, **options: Any) -> pd.DataFrame:
    # A column with a word far down is parsed in chunks of two types, of which pandas warns. It is read again as text.
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        return pd.read_csv(
            io.BytesIO(body),
            sep=delimiter,
            header=None,
            names=range(width),
            skipinitialspace=b" " in body,  # it costs a fifth more
            keep_default_na=False,
            **options,
        )


def _tidy(cells: pd.Series) -> Any:
    values = cells.to_numpy(dtype=object)
    try:
        joined = "\0".join(values)
    except TypeError:  # a short row leaves NaN in its last cells
        values = cells.to_numpy(dtype=object, na_value="")
        joined = "\0".join(values)
    # One search of the whole column shows that most need no tidying.
    edged = f"\0{joined}\0"
    suspects = [f"{space}\0" for space in " \t\n" if space in joined]
    suspects += [f"\0{sign}" for sign in " \t\n'=" if sign in joined]
    if joined.isascii() and not any(suspect in edged for suspect in suspects):
        return values
    codes, distinct = pd.factorize(values)
    return np.array([tidy_cell(cell) for cell in distinct], dtype=object)[codes]
