"""One table as a CSV file."""

import re

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")  # how the text begins that a spreadsheet would run


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Return CSV that a spreadsheet opens with the right encoding, and in which no text becomes a formula."""
    safe = table.apply(_inert_column).rename(columns=_inert)
    text: str = safe.to_csv(index=False, lineterminator="\n")
    # Without the byte order mark, Excel reads the file in the computer's own code page.
    return text.encode("utf-8-sig")


def _inert_column(column: pd.Series) -> pd.Series:
    return column if column.dtype.kind in "biuf" else column.map(_inert)


def _inert(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell):
        return f"'{cell}"
    return cell
