"""From a file, a workbook or a DataFrame to a `Table` whose columns have no roles yet."""

import os
from collections.abc import Callable, Iterable
from functools import cache
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from ...errors import DataError
from ...text import plural
from ..checks import Column, counted_row
from .bulk import LONG, read_in_bulk
from .cells import MergedNumber, StoredNumber
from .decoding import as_text, read_content, refuse_too_many
from .headers import Vocabulary
from .layout import IsHeader, Layout, find_table, is_total, lay_out, tidy_cell
from .matching import spelling_key
from .numbers import looks_numeric, without_mark
from .table import Table
from .workbook import Workbook, choose_sheet, unpacked

Source: TypeAlias = "str | os.PathLike[str] | bytes | IO[Any] | pd.DataFrame | pd.Series"


def load_table(
    source: "Source | Workbook",
    vocabulary: Vocabulary,
    headers: Iterable[object] = (),
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The source's columns. The vocabulary, and any ``headers`` that the user has named, help to find them."""
    if decimal not in (None, ".", ","):
        raise DataError(f'decimal must be "." or ",", not {decimal!r}.')
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise DataError(f"delimiter must be one character other than a quote or a line end, not {delimiter!r}.")
    if isinstance(source, pd.DataFrame | pd.Series):
        return _from_frame(pd.DataFrame(source), decimal)
    is_file = isinstance(source, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(source, "read")
    if not is_file and not isinstance(source, Workbook):
        raise DataError(f"Cannot read a {type(source).__name__}. Give a path, bytes, a file or a DataFrame.")
    named = {spelling_key(header) for header in headers if isinstance(header, str)}

    @cache
    def is_header(cell: str) -> bool:
        return bool(cell) and (spelling_key(cell) in named or vocabulary.knows(cell))

    content = source if isinstance(source, Workbook) else unpacked(read_content(source))
    if isinstance(content, Workbook):
        return _from_workbook(content, sheet, is_header, decimal)
    return _from_text(content, is_header, decimal, delimiter, encoding)


def _from_text(
    content: str | bytes, is_header: IsHeader, decimal: str | None, delimiter: str | None, encoding: str | None
) -> Table:
    notes: list[str] = []
    warnings: list[str] = []
    text = as_text(content, encoding, notes, warnings)
    if len(text) > LONG and (bulk := read_in_bulk(text, is_header, delimiter, decimal)):
        layout, columns = bulk
    else:
        refuse_too_many(text.count("\n"))
        layout = find_table(text, is_header, delimiter)
        columns = _columns(layout)
    if '"' in text and layout.delimiter:
        warnings += _swallowed_rows(columns, layout.delimiter)
    has_header = layout.header is not None
    notes += layout.left_out.notes()
    warnings += layout.left_out.warnings(layout.last_line)
    return Table(
        _in_use(columns, has_header), notes, warnings, has_header, decimal, layout.delimiter, title=layout.title
    )


def _columns(layout: Layout) -> list[Column]:
    lines = [row.line for row in layout.rows]
    cells = np.array([row.cells for row in layout.rows], dtype=object)

    def row(position: int) -> str:
        return f"Row {lines[position]}"

    names = layout.header or [""] * cells.shape[1]
    return [Column(str(name) or f"unnamed {position}", cells[:, position], row) for position, name in enumerate(names)]


def _in_use(columns: list[Column], has_header: bool) -> list[Column]:
    """With no header, positions count from the first column that holds something: a table may start anywhere."""
    if has_header:
        return columns
    return [column for column in columns if column.values.dtype.kind == "f" or any(column.values)]


def _swallowed_rows(columns: list[Column], delimiter: str) -> list[str]:
    """A quote that is never closed takes the next rows into its cell, and they would be lost."""

    def holds_a_row(cell: str) -> bool:
        later_lines = [line.split(delimiter) for line in cell.split("\n")[1:]]
        return any(len(cells) >= max(len(columns) - 1, 2) and any(map(looks_numeric, cells)) for cells in later_lines)

    problem = "this cell seems to hold whole rows, which were not read. Close its quotation marks."
    multiline = [column for column in columns if column.values.dtype.kind != "f" and "\n" in "".join(column.values)]
    return [complaint for column in multiline if (complaint := column.complaint(column.each(holds_a_row), problem))]


def _from_workbook(workbook: Workbook, name: str | int | None, is_header: IsHeader, decimal: str | None) -> Table:
    sheet = choose_sheet(workbook, name, is_header)
    layout = lay_out(sheet.rows, is_header, ",")
    has_header = layout.header is not None
    as_cells = _in_use(_columns(layout), has_header)
    merged = [column.name for column in as_cells if any(isinstance(cell, MergedNumber) for cell in column.values)]
    columns = [_with_stored_numbers(column) for column in as_cells]
    notes = [*sheet.notes, *layout.left_out.notes()]
    warnings = [*sheet.warnings, *layout.left_out.warnings(layout.last_line)]
    return Table(
        columns,
        notes,
        warnings,
        has_header,
        decimal,
        counts_from_1904=sheet.counts_from_1904,
        title=layout.title,
        sheet_names=tuple(workbook.sheet_names),
        merged_numbers=tuple(merged),
    )


def _with_stored_numbers(column: Column) -> Column:
    """A column in which numbers that were stored as such keep their values, whatever the text beside them."""
    cells = column.values
    stored = [cell for cell in cells if isinstance(cell, StoredNumber)]
    if not stored:
        return column

    def typed() -> Any:
        return np.array([str(cell) for cell in cells], dtype=object)

    if len(stored) == np.count_nonzero(cells) and not any(cell.unit for cell in stored):
        numbers = np.array([cell.value if cell else np.nan for cell in cells])
        return Column(column.name, numbers, column.row, typed)
    written = [
        f"{without_mark(cell.value)} {cell.unit or ''}".strip() if isinstance(cell, StoredNumber) else cell
        for cell in cells
    ]
    return Column(column.name, np.array(written, dtype=object), column.row, typed)


def _from_frame(frame: pd.DataFrame, decimal: str | None) -> Table:
    notes = []
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    kept = np.ones(len(frame), dtype=bool)
    if frame.shape[1] > 1 and (blank := frame.isna().all(axis=1).to_numpy()).any():
        notes.append(f"Left out {plural(int(blank.sum()), 'blank row')}.")
        kept &= ~blank
    if not frame.empty and (totals := _total_rows(frame)).any():
        only_the_last = np.array_equal(np.flatnonzero(totals), np.flatnonzero(kept)[-1:])
        rows = "the last row" if only_the_last else plural(int(totals.sum()), "row")
        notes.append(f"Left out {rows} as a total.")
        kept &= ~totals
    positions = np.flatnonzero(kept)
    if not kept.all():
        frame = frame[kept]
    if frame.empty:
        raise DataError("The table has no rows.")

    def row(position: int) -> str:
        return f"{counted_row(positions[position])} (index {frame.index[position]})"

    columns = [_frame_column(tidy_cell(str(name)), values, row) for name, values in frame.items()]
    return Table(columns, notes, [], any(isinstance(name, str) for name in frame.columns), decimal)


def _total_rows(frame: pd.DataFrame) -> Any:
    """The rows whose first filled cell is a word such as "Total"."""
    totals = np.zeros(len(frame), dtype=bool)
    open_rows = np.ones(len(frame), dtype=bool)
    for _, values in frame.items():
        if values.dtype.kind == "O":
            totals[open_rows] = Column("", values[open_rows].astype(str).to_numpy(dtype=object)).each(is_total)
        open_rows &= values.isna().to_numpy()
        if not open_rows.any():
            break
    return totals


def _frame_column(name: str, values: pd.Series, row: Callable[[int], str]) -> Column:
    values = values.infer_objects()
    if values.dtype.kind in "biuf":
        numbers = values.to_numpy(dtype=float, copy=True, na_value=np.nan)
        return Column(name, numbers, row, lambda: values.to_numpy(dtype=object))
    cells = ["" if missing else _frame_cell(cell) for cell, missing in zip(values, values.isna(), strict=True)]
    return _with_stored_numbers(Column(name, np.array(cells, dtype=object), row))


def _frame_cell(cell: Any) -> str:
    if isinstance(cell, float | np.floating):
        return StoredNumber(float(cell))
    if isinstance(cell, pd.Timedelta):
        return StoredNumber(cell / pd.Timedelta(hours=1), "h")
    return tidy_cell(str(cell))
