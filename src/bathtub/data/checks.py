"""Checks on columns of values, with errors that name the row, the column and the remedy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats, Integers
from ..errors import DataError
from ..text import plural
from .advice import Advice, Answer

_LONG = 10_000


def counted_row(position: int) -> str:
    return f"Row {position + 1}"


@dataclass(frozen=True, eq=False)
class Column:
    """Values, with the names by which their owner knows the column and its rows.

    ``typed`` gives the cells as they were typed, where ``values`` no longer shows that: 007 is not 7 in a label.
    """

    name: str
    values: Any
    row: Callable[[int], str] = counted_row
    typed: Callable[[], Any] | None = None

    def __len__(self) -> int:
        return len(self.values)

    def complaint(self, bad: Booleans | Sequence[bool], problem: str) -> str:
        """A sentence on the first bad row, or "" if there is none. ``{}`` in ``problem`` stands for its value."""
        rows = np.flatnonzero(bad)
        if not rows.size:
            return ""
        value = self.values[rows[0]]
        shown = f"{value:.10g}" if isinstance(value, float) else repr(str(value)[:60])
        others = f" The same goes for {plural(rows.size - 1, 'more row')}." if rows.size > 1 else ""
        where = f"{self.row(int(rows[0]))}, column {self.name!r}"
        return f"{where}: {problem.replace('{}', shown, 1)}{others}"

    def refuse(self, bad: Booleans | Sequence[bool], problem: str, *answers: Answer) -> None:
        """Raise the `complaint`, if there is one."""
        if complaint := self.complaint(bad, problem):
            raise DataError(Advice(complaint, *answers))

    def holding(self, values: Any) -> "Column":
        return Column(self.name, values, self.row)

    def rows(self, chosen: Any) -> "Column":
        """The rows that a mask or a list of positions selects, under their old names."""
        positions = np.arange(len(self))[chosen]
        typed = self.typed

        def row(position: int) -> str:
            return self.row(int(positions[position]))

        return Column(self.name, self.values[positions], row, typed and (lambda: typed()[positions]))

    @cached_property
    def coded(self) -> tuple[Integers, list[str]]:
        """Which of the distinct cells each row holds, and those cells as text, in order of appearance."""
        codes, distinct = _factorize(self.values)
        cells = [as_label(cell) for cell in distinct]
        if codes.size and codes.min() < 0:
            codes = np.where(codes < 0, len(cells), codes)
            cells.append("")
        return codes, cells

    def each(self, function: Callable[[str], Any], dtype: Any = bool) -> Any:
        """The function's value for every row. It is called once for each distinct cell."""
        codes, cells = self.coded
        return np.array([function(cell) for cell in cells], dtype=dtype)[codes]

    def as_text(self) -> "Column":
        source = self if self.typed is None else self.holding(self.typed())
        return self.holding(source.each(str, object))


def _factorize(values: Any) -> tuple[Integers, Any]:
    """As pandas does it, but with no hashing for a long column of two numbers, such as a status."""
    if values.dtype.kind == "f" and values.size > _LONG and (pair := pd.unique(values[:100])).size == 2:
        is_second = values == pair[1]
        if (is_second | (values == pair[0])).all():
            return is_second.astype(np.intp), pair
    codes, distinct = pd.factorize(values)
    return codes, distinct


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
    if (whole == counts).all():
        return counts
    return np.where(np.isclose(counts, whole, rtol=1e-12, atol=0), whole, counts)


def require_counts(column: Column) -> Floats:
    values = without_rounding_error(require_amounts(column, "count"))
    column.refuse((values != np.round(values)) | (values > 1e15), "{} is not a whole count. Correct it.")
    return values
