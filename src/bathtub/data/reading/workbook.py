"""The sheets of an xlsx, xls or ods workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from python_calamine import CalamineWorkbook

from ...errors import DataError
from ...text import listing
from ..checks import as_label
from .headers import plain
from .layout import Row, has_number

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MAX_UNPACKED_BYTES = 500_000_000
_MAX_CELLS = 30_000_000  # in the rectangle that a sheet's cells span; the library holds all of it


def _check_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise DataError(f"The workbook unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. Save the sheet as CSV.")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                xml = archive.read(name)
                last = re.match(rb"r=.(\d+)", xml[xml.rfind(b"row r=") + 4 :][:20])
                letters = max(
                    set(re.findall(rb"c r=.([A-Z]+)\d+[^>]*[^/]>", xml)), key=lambda x: (len(x), x), default=b"A"
                )
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
                if last and width * int(last[1]) > _MAX_CELLS:
                    raise DataError(
                        f"A sheet spans over {_MAX_CELLS} cells. Delete its stray cells, or save it as CSV."
                    )


@dataclass(frozen=True)
class Sheet:
    """The rows of one sheet that hold something, and what was noticed in getting them."""

    rows: list[Row]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    counts_from_1904: bool = False


class Workbook(dict[str, list[Row]]):
    """A workbook's sheets that are not empty, by name."""

    @property
    def sheet_names(self) -> list[str]:
        return list(self)


def unpacked(content: str | bytes) -> str | bytes | Workbook:
    """A workbook as its sheets, and a text as it is."""
    return _read_sheets(content) if isinstance(content, bytes) and content.startswith(_SIGNATURES) else content


def _read_sheets(content: bytes) -> Workbook:
    try:
        if content.startswith(_SIGNATURES[0]):
            _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (DataError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make the library panic, which is no Exception
        raise DataError(f"The workbook cannot be opened ({error}). Remove any password, or save it as CSV.") from None
    rows = {
        name: [Row(line, [*map(_text, cells)]) for line, cells in enumerate(sheet, 1)] for name, sheet in sheets.items()
    }
    return Workbook({name: sheet for name, sheet in rows.items() if any(any(row.cells) for row in sheet)})


def _text(cell: Any) -> str:
    return plain(cell) if isinstance(cell, str) else as_label(cell)


def choose_sheet(sheets: Workbook, sheet: str | int | None, is_header: Callable[[str], bool]) -> Sheet:
    """The one that is named, or else the only one that looks like data."""
    names = list(sheets)
    if not names:
        raise DataError("The workbook is empty.")
    if sheet is not None:
        if sheet not in sheets and sheet not in range(len(names)):
            raise DataError(f"There is no sheet {sheet!r} with anything in it. There are {listing(map(repr, names))}.")
        return Sheet(sheets[sheet if isinstance(sheet, str) else names[sheet]])
    numeric = [name for name in names if any(map(has_number, sheets[name][:200]))] or names
    known = [
        name for name in numeric if any(is_header(cell) for row in sheets[name][:50] for cell in row.cells)
    ] or numeric
    if len(known) > 1:
        raise DataError(f"The sheets {listing(map(repr, known))} could each hold the data. Choose one with sheet=.")
    notes = []
    if len(names) > 1:
        notes.append(f"Read the sheet {known[0]!r}, and ignored {listing(repr(n) for n in names if n != known[0])}.")
    return Sheet(sheets[known[0]], tuple(notes))
