"""One table, from a file or a DataFrame, with its columns matched to their roles."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from ...errors import DataError
from ...text import listing, plural
from ..checks import Column, counted_row
from .bulk import LONG, read_in_bulk
from .decoding import as_text, read_content
from .headers import Vocabulary, plain
from .layout import find_table, is_total, lay_out
from .numbers import MISSING, parse_numbers
from .workbook import Workbook, choose_sheet, unpacked

Source: TypeAlias = "str | os.PathLike[str] | bytes | IO[Any] | pd.DataFrame | pd.Series"
ColumnChoices: TypeAlias = Mapping[str, str | int | None]

_LABELS = {"unit", "type", "source", "component", "failure_mode"}  # 007 is not 7 in these


@dataclass
class Table:
    """Columns of floats or of text, and the notes made while reading them."""

    columns: list[Column]
    notes: list[str]
    has_header: bool = True
    decimal: str | None = None
    delimiter: str | None = ","
    roles: dict[str, Column] = field(default_factory=dict)

    def numbers(self, column: Column) -> Column:
        if column.values.dtype.kind != "f":
            column = column.holding(parse_numbers(column, self.decimal, self.delimiter))
        above = column.values[:-1][np.isfinite(column.values[:-1])]
        if np.count_nonzero(above) >= 5 and np.isclose(above.sum(), column.values[-1], rtol=1e-9, atol=0):
            self.notes.append(f"The last value of {column.name!r} is the sum of the rest. If it is a total, remove it.")
        return column

    @property
    def unused(self) -> list[Column]:
        """The columns that hold something and have no role."""
        used = {id(column) for column in self.roles.values()}
        return [column for column in self.columns if id(column) not in used and not is_blank(column).all()]

    def keep(self, *roles: str, also: Sequence[Column] = ()) -> None:
        """Drop all other roles, and note the columns that are then left unread."""
        for role in self.roles.keys() - set(roles):
            del self.roles[role]
        read = {id(column) for column in also}
        if ignored := [repr(column.name) for column in self.unused if id(column) not in read]:
            self.notes.append(f"Ignored column{'s' * (len(ignored) > 1)} {listing(ignored)}.")

    def assign(self, vocabulary: Vocabulary, choices: ColumnChoices) -> None:
        """Give each role its column: the chosen one, or else the only one with a known header."""
        for role, choice in choices.items():
            if role not in vocabulary.synonyms:
                known = listing(map(repr, vocabulary.synonyms), "or", most=20)
                raise DataError(f"columns= maps a role to a header, and {role!r} is no role. Use {known}.")
            if choice is not None:
                self.roles[role] = self._chosen(choice)
        chosen = [id(column) for column in self.roles.values()]
        if len(set(chosen)) < len(chosen):
            raise DataError("columns= gives two roles to one column. Give each role its own.")
        for column in self.columns:
            found = vocabulary.role(column.name)
            if found is None or found in choices or id(column) in chosen:
                continue
            if found in self.roles:
                raise DataError(
                    f"Both {self.roles[found].name!r} and {column.name!r} could be the {found!r} column. "
                    f"Choose by header or position, as in columns={{{found!r}: {column.name!r}}}."
                )
            self.roles[found] = column

    def _chosen(self, choice: str | int) -> Column:
        if isinstance(choice, int) and 0 <= choice < len(self.columns):
            return self.columns[choice]
        matches = [c for c in self.columns if c.name.casefold() == plain(str(choice)).casefold()]
        if len(matches) != 1:
            names = listing((repr(column.name) for column in self.columns), most=20)
            problem = "several columns" if matches else "no column"
            raise DataError(f"The table has {problem} {choice!r}. Its columns are {names}, at positions from 0.")
        return matches[0]


def is_blank(column: Column) -> Any:
    if column.values.dtype.kind == "f":
        return np.isnan(column.values)
    codes, cells = pd.factorize(column.values)
    return np.array([cell.casefold() in MISSING for cell in cells], dtype=bool)[codes]


def read_table(source: Source, vocabulary: Vocabulary, choices: ColumnChoices | None, **options: Any) -> Table:
    """Read a source and match its columns to the vocabulary's roles. The options are those of `load_table`."""
    if not isinstance(choices, Mapping | None):
        raise DataError('columns= maps a role to a header, as in columns={"time": "Hours"}.')
    table = load_table(source, vocabulary, choices or {}, **options)
    table.assign(vocabulary, choices or {})
    return table


def load_table(
    source: "Source | Workbook | Table",
    vocabulary: Vocabulary,
    choices: ColumnChoices | None = None,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The source's columns, as yet without roles. A table or a workbook that is already loaded is not read again."""
    if isinstance(source, Table):
        return replace(source, notes=[*source.notes], roles={})
    if decimal not in (None, ".", ","):
        raise DataError(f'decimal must be "." or ",", not {decimal!r}.')
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise DataError(f"delimiter must be one character other than a quote or a line end, not {delimiter!r}.")
    if isinstance(source, pd.DataFrame | pd.Series):
        return replace(_from_frame(pd.DataFrame(source)), decimal=decimal)
    if not (
        isinstance(source, str | os.PathLike | bytes | bytearray | memoryview | Workbook) or hasattr(source, "read")
    ):
        raise DataError(f"Cannot read a {type(source).__name__}. Give a path, bytes, a file or a DataFrame.")
    named = {plain(name).casefold() for name in (choices or {}).values() if isinstance(name, str)}

    @cache
    def is_header(cell: str) -> bool:
        return cell.casefold() in named or vocabulary.role(cell) is not None

    def is_label(header: str) -> bool:
        return vocabulary.role(header) in _LABELS or bool(_LABELS & (choices or {}).keys())

    content, notes = source if isinstance(source, Workbook) else unpacked(read_content(source)), list[str]()
    if isinstance(content, Workbook):
        chosen = choose_sheet(content, sheet, is_header)
        notes += chosen.notes
        layout = lay_out(chosen.rows, is_header, ",", notes)
    else:
        text = as_text(content, encoding, notes, notes)
        if len(text) > LONG and (bulk := read_in_bulk(text, is_header, is_label, delimiter, decimal, notes)):
            return Table(bulk[1], notes, bulk[0].header is not None, decimal, bulk[0].delimiter)
        layout = find_table(text, is_header, delimiter, notes)
    lines, cells = [row.line for row in layout.rows], np.array([row.cells for row in layout.rows], dtype=object)
    columns = [
        Column(name or f"unnamed {position}", cells[:, position], lambda row: f"Row {lines[row]}")
        for position, name in enumerate(layout.header or [""] * cells.shape[1])
    ]
    if layout.header is None:  # a sheet's table may start in any column
        columns = [column for column in columns if any(column.values)]
    return Table(columns, notes, layout.header is not None, decimal, layout.delimiter)


def _from_frame(frame: pd.DataFrame) -> Table:
    notes = []
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    positions = np.arange(len(frame))
    if frame.shape[1] > 1 and (blank := frame.isna().all(axis=1).to_numpy()).any():
        notes.append(f"Left out {plural(int(blank.sum()), 'blank row')}.")
        frame, positions = frame[~blank], positions[~blank]
    if not frame.empty and is_total(next(iter(frame.iloc[-1].dropna()), None)):
        notes.append("Left out the last row as a total.")
        frame = frame.iloc[:-1]
    if frame.empty:
        raise DataError("The table has no rows.")

    def row(position: int) -> str:
        return f"{counted_row(positions[position])} (index {frame.index[position]})"

    columns = [Column(plain(str(name)), _frame_values(values), row) for name, values in frame.items()]
    return Table(columns, notes, any(isinstance(name, str) for name in frame.columns))


def _frame_values(values: pd.Series) -> Any:
    values = values.infer_objects()
    if values.dtype.kind in "biuf":
        return values.to_numpy(dtype=float, copy=True, na_value=np.nan)
    cells = zip(values, values.isna(), strict=True)
    return np.array(["" if missing else plain(str(cell)) for cell, missing in cells], dtype=object)
