"""Checks on columns of values, with errors that name the row, the column and the remedy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats
from ..errors import DataError
from ..text import plural


def counted_row(position: int) -> str:
    return f"Row {position + 1}"


@dataclass(frozen=True)
class Column:
    """Values, with the names by which their owner knows the column and its rows."""

    name: str
    values: Any
    row: Callable[[int], str] = counted_row

    def refuse(self, bad: Booleans | Sequence[bool], problem: str) -> None:
        """Raise for the first bad row. ``{}`` in ``problem`` stands for its value."""
        rows = np.flatnonzero(bad)
        if rows.size:
            value = self.values[rows[0]]
            shown = f"{value:.10g}" if isinstance(value, float) else repr(str(value)[:60])
            others = f" The same goes for {plural(rows.size - 1, 'more row')}." if rows.size > 1 else ""
            where = f"{self.row(int(rows[0]))}, column {self.name!r}"
            raise DataError(f"{where}: {problem.replace('{}', shown)}{others}")

    def holding(self, values: Any) -> "Column":
        return Column(self.name, values, self.row)

    def rows(self, chosen: Any) -> "Column":
        """The rows that a mask or a list of positions selects, under their old names."""
        positions = np.arange(len(self.values))[chosen]
        return Column(self.name, self.values[positions], lambda row: self.row(int(positions[row])))

    def as_text(self) -> "Column":
        codes, distinct = pd.factorize(self.values)
        return self.holding(np.array([*map(as_label, distinct), ""], dtype=object)[codes])


def as_label(value: Any) -> str:
    """A label as text: 7 and 7.0 are both "7", and what is missing is empty."""
    if isinstance(value, str):
        return value.strip()
    if np.ndim(value) == 0 and pd.isna(value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def label_column(name: str, values: Any, length: int) -> Column:
    if isinstance(values, Column):
        return values.as_text()
    array = np.array(values, dtype=object)
    if array.ndim > 1 or (array.ndim and array.size != length):
        raise DataError(f"{name!r} must be one label, or a flat list of {length}.")
    return Column(name, np.broadcast_to(array, length)).as_text()


def numeric_column(name: str, values: ArrayLike | Column, length: int | None = None) -> Column:
    """Copy an argument into a column of floats, with NaN for what is missing."""
    if isinstance(values, Column):
        return values
    try:
        array = np.atleast_1d(np.asarray(values))
    except ValueError:
        raise DataError(f"{name!r} must be a flat list of numbers, one for each row.") from None
    if array.ndim != 1:
        raise DataError(f"{name!r} must be a flat list of numbers; it has shape {array.shape}.")
    if length is not None and array.size != length:
        if np.ndim(values) > 0:
            raise DataError(f"{name!r} has {plural(array.size, 'value')} for {plural(length, 'row')}.")
        array = np.repeat(array, length)
    if array.dtype.kind in "mMc":
        raise DataError(f"{name!r} holds {array.dtype} values. Convert them to plain numbers, such as hours.")
    numbers: Floats
    if array.dtype.kind in "biuf":
        numbers = array.astype(float)
    else:
        cells = pd.Series(array, dtype=object)
        numbers = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, copy=True, na_value=np.nan)
        Column(name, array).refuse(
            np.isnan(numbers) & cells.notna().to_numpy(),
            "{} is not a number. Correct it, or let the reader interpret the table.",
        )
    if isinstance(values, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(values)] = np.nan
    return Column(name, numbers)


def require_amounts(column: Column, noun: str) -> Floats:
    """Return the values if all are present, finite and not negative."""
    values: Floats = column.values
    if not (values.min(initial=0) >= 0 and values.max(initial=0) < np.inf):
        column.refuse(np.isnan(values), f"the {noun} is missing. Fill it in.")
        column.refuse(values < 0, f"the {noun} {{}} is negative. Correct it.")
        column.refuse(np.isinf(values), f"the {noun} is infinite. Give a finite {noun}.")
    return values


def without_rounding_error(counts: Floats) -> Floats:
    """Make whole what is whole but for floating-point error, as a spreadsheet's 0.07 * 100 is."""
    whole = np.round(counts)
    return np.where(np.isclose(counts, whole, rtol=1e-12, atol=0), whole, counts)


def require_counts(column: Column) -> Floats:
    values = without_rounding_error(require_amounts(column, "count"))
    column.refuse((values != np.round(values)) | (values > 1e15), "{} is not a whole count. Correct it.")
    return values
