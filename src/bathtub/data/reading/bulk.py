"""The fast way through a long text: its layout is found from its two ends, and pandas parses the rest.

Anything irregular between the ends gives None, and the text is then read row by row, with the same result.
"""

import io
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...errors import DataError
from ..checks import Column
from .layout import Layout, Row, find_table, is_trimming, split, tidy_cell, without_trimmings
from .numbers import decimal_mark, is_plain_number

LONG = 100_000  # characters
_END = 20_000


def read_in_bulk(
    text: str,
    is_header: Callable[[str], bool],
    is_label: Callable[[str], bool],
    delimiter: str | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[Layout, list[Column]] | None:
    """The layout of the text's head, and all of its columns."""
    found: list[str] = []
    try:
        layout = find_table(text[: text.rfind("\n", 0, _END)], is_header, delimiter, found)
        first, names = layout.rows[0].line, layout.header or [""] * len(layout.rows[0].cells)
        if layout.delimiter == " " or layout.rows[-1].line - first + 1 != len(layout.rows):
            return None
        tail = text[text.find("\n", len(text) - _END) + 1 :]
        before = text.count("\n") - tail.count("\n")
        rows = [Row(before + line, cells) for line, cells in split(tail, layout.delimiter) if any(cells)]
        count = without_trimmings(rows, layout.header, found)[-1].line - first + 1
        heads = [
            Column(name, np.array([row.cells[i] for row in layout.rows], dtype=object)) for i, name in enumerate(names)
        ]
        marks = {decimal or decimal_mark(head, set(head.values), layout.delimiter) for head in heads}
        mark = "," if "," in marks else "."
        numeric = [
            not is_label(head.name) and all(is_plain_number(cell, mark) for cell in head.values) for head in heads
        ]
        frame = pd.read_csv(
            io.BytesIO(text.split("\n", first - 1)[-1].encode()),
            sep=layout.delimiter or "\x01",
            header=None,
            nrows=count,
            dtype={i: float if is_number else object for i, is_number in enumerate(numeric)},
            decimal=mark,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
        )
    except (DataError, ValueError, IndexError):
        return None
    if frame.shape != (count, len(names)) or frame.isna().all(axis=1).any():
        return None
    columns = []
    for position, (head, (_, series)) in enumerate(zip(heads, frame.items(), strict=True)):
        if numeric[position]:
            values = series.to_numpy(copy=True)
            unseen = decimal is None and layout.delimiter != "," and not any(mark in cell for cell in head.values)
            if unseen and (np.modf(values)[0] > 0).any():  # the head could not tell a decimal mark from a separator
                return None
        else:
            # Not read as categories, to which pandas 3 gives a type: TRUE would be a bool, and 007 the number 7.
            codes, distinct = pd.factorize(series.to_numpy())
            cells = [*map(tidy_cell, distinct), ""]
            if any(is_trimming(cell) or cell == head.name for cell in cells[:-1]):
                return None
            values = np.array(cells, dtype=object)[codes]
        columns.append(Column(head.name or f"unnamed {position}", values, lambda row: f"Row {first + row}"))
    notes += found
    return layout, columns
