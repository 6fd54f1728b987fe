"""Finding the table in a text: its delimiter, its header, and what stands above and below it."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import DataError
from ...text import listing
from .headers import is_unit, plain
from .numbers import MISSING, looks_numeric

_HEAD = 200  # lines that are examined for the delimiter and the header
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|mean|average|합계|총계|소계|계|평균)\s*:?", re.IGNORECASE)
_COMMENT = re.compile(r"#(\s|$)|```")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    header: list[str] | None
    rows: list[Row]
    delimiter: str | None


def find_table(text: str, is_header: Callable[[str], bool], delimiter: str | None, notes: list[str]) -> Layout:
    """Split a text into a header and rows of equal length, noting every line that is left out."""
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    delimiter = delimiter or _delimiter(text, is_header)
    return lay_out(split(text, delimiter), is_header, delimiter, notes)


def lay_out(every_row: list[Row], is_header: Callable[[str], bool], delimiter: str | None, notes: list[str]) -> Layout:
    """Find the table among rows that are already split into cells."""
    rows = [row for row in every_row if any(row.cells)]
    if not rows:
        raise DataError("The file is empty.")
    start, has_header = _start(rows, is_header)
    _note(notes, "above the table", rows[:start])
    header = rows[start].cells if has_header else None
    body = rows[start + has_header :]
    if header and body and any(map(is_unit, body[0].cells)) and not has_number(body[0]):
        units = body.pop(0).cells + [""] * len(header)
        header = [f"{n} ({u.strip('()[]')})" if is_unit(u) else n for n, u in zip(header, units, strict=False)]
    body = without_trimmings(body, header, notes)
    if not body:
        raise DataError("The file has no rows of numbers.")
    filled = {row.line for row in rows}
    _note(notes, "as blank", [Row(line, []) for line in range(body[0].line, body[-1].line) if line not in filled])
    if header is None and len(body) == 1:  # a line of numbers is a column lying down
        body = [Row(body[0].line, [cell]) for cell in body[0].cells if cell]
    width = max(len(header or ()), *(len(row.cells) for row in body))
    if width * len(body) > 50_000_000:
        raise DataError("The table spans over 50 million cells. Check its delimiter, and delete any stray cells.")
    if header:
        _refuse_overflow(header, body)
        header = header + [""] * (width - len(header))
    return Layout(header, [Row(line, cells + [""] * (width - len(cells))) for line, cells in body], delimiter)


def split(text: str, delimiter: str | None) -> list[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or "\x01", skipinitialspace=True, strict=False)
    try:
        rows = [Row(line, [tidy_cell(cell) for cell in cells]) for line, cells in enumerate(reader, 1)]
    except csv.Error as error:
        raise DataError(f"Row {reader.line_num} cannot be split into cells: {error}. Check its quotes.") from error
    return rows


def tidy_cell(text: str) -> str:
    """A cell without the wrappers by which spreadsheets force text: ``'12`` and ``="12"``."""
    text = plain(text)
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith("'") and looks_numeric(text[1:]) else text


def has_number(row: Row) -> bool:
    return any(map(looks_numeric, row.cells))


def _delimiter(text: str, is_header: Callable[[str], bool]) -> str | None:
    head = "\n".join(text.split("\n", _HEAD)[:_HEAD])
    for delimiter in "\t;|, ":
        rows = [row for row in split(head, delimiter) if any(row.cells)]
        if not rows:
            continue
        start, has_header = _start(rows, is_header)
        widths = [len(row.cells) for row in rows[start + has_header :] if has_number(row)]
        if has_header and delimiter != " ":
            if len(rows[start].cells) > 1 and (not widths or max(widths) > 1):
                return delimiter
        elif 2 * sum(width > 1 for width in widths) > len(widths) and (
            delimiter not in ", " or _separates(rows[start:], has_header, delimiter, is_header)
        ):
            return delimiter
    return None


def _separates(rows: list[Row], has_header: bool, delimiter: str, is_header: Callable[[str], bool]) -> bool:
    """Whether commas or spaces stand between cells, rather than inside the numbers of one column."""
    if has_header:
        return sum(map(is_header, rows[0].cells)) > 1
    joined = [delimiter.join(row.cells) for row in rows if has_number(row)]
    return len(joined) == 1 or len({len(row.cells) for row in rows if has_number(row)}) == 1


def _start(rows: list[Row], is_header: Callable[[str], bool]) -> tuple[int, bool]:
    """The index of the table's first row, and whether that is a header."""
    head = rows[:_HEAD]
    # A matrix has numbers among its headers, but a known name in its corner.
    known = [0.5 * is_header(row.cells[0]) if has_number(row) else sum(map(is_header, row.cells)) for row in head]
    if any(known):
        best = known.index(max(known))
        # A title such as "Failure times" may be a known name too; the header is nearer the numbers.
        for index in range(best + 1, len(head)):
            if has_number(head[index]):
                break
            if known[index] == known[best] and not all(is_unit(cell) for cell in head[index].cells if cell):
                best = index
        return best, True
    first = next((index for index, row in enumerate(head) if has_number(row)), 1)
    return (first - 1, True) if first else (0, False)


def without_trimmings(body: list[Row], header: list[str] | None, notes: list[str]) -> list[Row]:
    """Drop comments, repeated headers, totals, and the remarks below the last row of numbers."""
    kept: list[Row] = []
    dropped: dict[str, list[Row]] = {"as a comment": [], "as a repeated header": [], "as a total": []}
    for row in body:
        first = next(cell for cell in row.cells if cell)
        if _COMMENT.match(first):
            dropped["as a comment"].append(row)
        elif row.cells == header:
            dropped["as a repeated header"].append(row)
        elif is_total(first):
            dropped["as a total"].append(row)
        else:
            kept.append(row)
    end = len(kept)
    while end > 1 and _is_remark(kept[end - 1]):
        end -= 1
    for reason, rows in (*dropped.items(), ("below the table", kept[end:])):
        _note(notes, reason, rows)
    return kept[:end]


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()) is not None


def is_trimming(cell: str) -> bool:
    return bool(_COMMENT.match(cell) or is_total(cell))


def _is_remark(row: Row) -> bool:
    """Whether a row is prose, as opposed to a record with a bad or missing number."""
    first, *rest = (cell for cell in row.cells if cell)
    prose = not first[0].isdigit() and first.casefold() not in MISSING and (" " in first or ":" in first)
    return prose and not has_number(row) and (not rest or first.endswith(":"))


def _refuse_overflow(header: list[str], body: list[Row]) -> None:
    for row in body:
        if any(map(looks_numeric, row.cells[len(header) :])):
            raise DataError(
                f"Row {row.line} has {len(row.cells)} cells under {len(header)} headers. "
                "Name every column, and put quotes round numbers that contain the delimiter."
            )


def _note(notes: list[str], reason: str, rows: list[Row]) -> None:
    if rows:
        notes.append(f"Left out row{'s' * (len(rows) > 1)} {listing(row.line for row in rows)} {reason}.")
