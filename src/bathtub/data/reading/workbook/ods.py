"""The survey of an ods workbook, whose syntax is that of OpenDocument 1.3, part 3, section 9.

A cell has no address there. Its place follows from the cells and rows before it, each of which may be repeated.
Like python-calamine, this module expects the usual prefixes, such as ``table:``.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..cells import BrokenCell, StoredNumber, is_broken
from .markup import attributes, text_of, zipped
from .survey import Area, Integers, Mask, Survey, error_cell

_MANIFEST = "META-INF/manifest.xml"
_TABLE_END = b"</table:table>"
_ROW_END = b"</table:table-row>"
_DOCUMENT_END = b"</office:spreadsheet></office:body></office:document-content>"
_MAX_REPEATS = 2**31  # beyond any sheet, and small enough that sums of repeats do not overflow

_TABLE_TAG = re.compile(rb"""<table:table\s(?:[^>"']|"[^"]*"|'[^']*')*>""")
_COLUMN_TAG = re.compile(rb"<table:table-column[\s/][^>]*>")
_ROW = re.compile(rb"<table:table-row[\s/>]")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell")
_WHOLE_CELL = re.compile(
    rb"""<(table:[\w-]+)((?:[^>"'/]++|"[^"]*"|'[^']*')*+)(?:/>|>(.*?)</\1>)""",
    re.DOTALL,
)
_ROWS_REPEATED = re.compile(rb"""table:number-rows-repeated=["'](\d+)""")
_COLUMNS_REPEATED = re.compile(rb"""table:number-columns-repeated=["'](\d+)""")
_ROWS_SPANNED = re.compile(rb"""table:number-rows-spanned=["'](\d+)""")
_COLUMNS_SPANNED = re.compile(rb"""table:number-columns-spanned=["'](\d+)""")
_HIDDEN = re.compile(rb"""table:visibility=["'](?:collapse|filter)""")
_VALUE_TYPE = re.compile(rb"office:value-type=")
_FORMULA = re.compile(rb"table:formula=")
_TIME_VALUE = re.compile(rb"office:time-value=")
_MARKED_ERROR = re.compile(rb"""calcext:value-type=["']error""")
_LIKE_AN_ERROR = re.compile(rb"<text:p>(?:#|Err:)")
_PARAGRAPH = re.compile(rb"<text:p\b[^>]*>([^<]*)")
_ANNOTATION = re.compile(rb"<office:annotation\b.*?</office:annotation>", re.DOTALL)

_FROM_1904 = re.compile(rb"""<table:null-date\s[^>]*date-value=["']1904""")
_STYLE_TAG = re.compile(rb"<(?:number:time-style|style:style)\s[^>]*>")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")  # ISO 8601
_HOURS_PER_DAY = 24
_SECONDS_PER_HOUR = 3600
_SECONDS_PER_FIELD = (_HOURS_PER_DAY * _SECONDS_PER_HOUR, _SECONDS_PER_HOUR, 60, 1)
# #N/A as LibreOffice shows it in German, in the Romance languages, in Dutch and in Russian.
_NOT_AVAILABLE = ("#NV", "#N/D", "#N/B", "#Н/Д")


class Ods:
    """An ods file. A part is the XML inside a table's element."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._members = {name: archive.read(name) for name in ("mimetype", _MANIFEST)}
        if b"encryption-data" in self._members[_MANIFEST]:
            raise ValueError("it has a password")
        self._content = archive.read("content.xml")
        # The cached results of a link to another program are a table too, with no name.
        self._tables = [table for table in _TABLE_TAG.finditer(self._content) if b"table:name" in table[0]]
        if not self._tables:
            raise ValueError("it has no sheets")
        self._preamble = self._content[: self._tables[0].start()]
        self.counts_from_1904 = _FROM_1904.search(self._preamble) is not None
        common_styles = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b""
        self._duration_styles = _duration_styles(common_styles + self._preamble)

    def part(self, position: int, max_bytes: int | None = None) -> bytes:
        table = self._tables[position]
        if table[0].endswith(b"/>"):
            return b""
        start = table.end()
        if max_bytes is None:
            return self._content[start : self._content.index(_TABLE_END, start)]
        head = self._content[start : start + max_bytes].partition(_TABLE_END)[0]
        rows, row_end, _ = head.rpartition(_ROW_END)
        return rows + row_end

    def survey(self, part: bytes) -> Survey:
        grid = _Grid(part)
        columns = list(_columns(part))
        return Survey(
            filled=grid.areas[grid.filled()],
            overrides=[*_errors(grid), *_formulas_without_values(grid), *self._durations(grid, columns)],
            merges=_merges(grid),
            hidden_rows=grid.hidden_rows(),
            hidden_columns=[column.span for column in columns if column.is_hidden],
        )

    def _durations(self, grid: "_Grid", columns: list["_Columns"]) -> Iterator[tuple[Area, str]]:
        """A time of day is stored as a duration is. Only its size or its style tells them apart."""
        for index in grid.cells_with(_TIME_VALUE):
            cell = grid.cell(index)
            duration = _DURATION.fullmatch(cell.attributes.get("office:time-value", ""))
            if duration is None:
                continue
            sign, *fields = duration.groups("0")
            seconds = sum(float(field) * size for field, size in zip(fields, _SECONDS_PER_FIELD, strict=True))
            hours = float(f"{sign}1") * seconds / _SECONDS_PER_HOUR
            inherited = next((column.cell_style for column in columns if cell.area.left in column.span), "")
            style = cell.attributes.get("table:style-name", inherited)
            if style in self._duration_styles or not 0 <= hours < _HOURS_PER_DAY:
                yield cell.area, StoredNumber(hours, "h")

    def without(self, part: bytes, dropped: Mask) -> bytes:
        grid = _Grid(part)
        pieces = []
        start = 0
        for index in grid.filled()[dropped]:
            element = grid.element(index)
            width = len(grid.area(index).columns)
            pieces.append(part[start : element.start()])
            pieces.append(b'<table:table-cell table:number-columns-repeated="%d"/>' % width)
            start = element.end()
        return b"".join([*pieces, part[start:]])

    def pack(self, parts: Mapping[int, bytes]) -> bytes:
        pieces = [self._preamble]
        for position, table in enumerate(self._tables):
            tag = table[0].removesuffix(b">").removesuffix(b"/") + b">"
            pieces += [tag, parts.get(position, b""), _TABLE_END]
        return zipped(self._members | {"content.xml": b"".join([*pieces, _DOCUMENT_END])})


class _Cell(NamedTuple):
    area: Area
    attributes: dict[str, str]
    shown: str | None  # None if the cell has no paragraph


class _Columns(NamedTuple):
    span: range
    is_hidden: bool
    cell_style: str


class _Grid:
    """The area of each cell element of a table. What is found in the XML belongs to the last element begun."""

    def __init__(self, part: bytes) -> None:
        self._part = part
        self._row_offsets = self._offsets(_ROW)
        self._cell_offsets = self._offsets(_CELL)
        self._heights = self._counts(_ROWS_REPEATED, self._row_offsets)
        self._tops = np.cumsum(self._heights) - self._heights
        widths = self.counts(_COLUMNS_REPEATED)
        row_of_cell = np.searchsorted(self._row_offsets, self._cell_offsets) - 1
        first_of_row = np.searchsorted(self._cell_offsets, self._row_offsets)
        cells_before = np.cumsum(widths) - widths
        lefts = cells_before - cells_before[first_of_row[row_of_cell]]
        tops = self._tops[row_of_cell]
        self.areas = np.column_stack([tops, lefts, tops + self._heights[row_of_cell] - 1, lefts + widths - 1])

    def _offsets(self, pattern: re.Pattern[bytes]) -> Integers:
        return np.fromiter(map(re.Match.start, pattern.finditer(self._part)), dtype=np.int64)

    def _counts(self, attribute: re.Pattern[bytes], elements: Integers) -> Integers:
        found = list(attribute.finditer(self._part))
        owners = np.searchsorted(elements, [match.start() for match in found]) - 1
        values = np.array([min(int(match[1]), _MAX_REPEATS) for match in found], dtype=np.int64)
        counts = np.ones(len(elements), dtype=np.int64)
        counts[owners[owners >= 0]] = values[owners >= 0]
        return counts

    def _owners(self, pattern: re.Pattern[bytes], elements: Integers) -> Integers:
        owners = np.searchsorted(elements, self._offsets(pattern)) - 1
        return owners[owners >= 0]

    def counts(self, attribute: re.Pattern[bytes]) -> Integers:
        """Each cell's value of an attribute whose default is 1."""
        return self._counts(attribute, self._cell_offsets)

    def cells_with(self, pattern: re.Pattern[bytes]) -> Integers:
        return self._owners(pattern, self._cell_offsets)

    def filled(self) -> Integers:
        is_filled = np.zeros(len(self.areas), dtype=bool)
        is_filled[self.cells_with(_VALUE_TYPE)] = True
        is_filled[self.cells_with(_FORMULA)] = True
        return np.flatnonzero(is_filled)

    def hidden_rows(self) -> list[range]:
        rows = self._owners(_HIDDEN, self._row_offsets)
        return [range(top, top + height) for top, height in zip(self._tops[rows], self._heights[rows], strict=True)]

    def area(self, index: int) -> Area:
        return Area(*self.areas[index].tolist())

    def element(self, index: int) -> re.Match[bytes]:
        element = _WHOLE_CELL.match(self._part, self._cell_offsets[index])
        if element is None:
            raise ValueError(f"the cell {self.area(index)} is damaged")
        return element

    def cell(self, index: int) -> _Cell:
        element = self.element(index)
        paragraph = _PARAGRAPH.search(_ANNOTATION.sub(b"", element[3] or b""))
        shown = text_of(paragraph[1]) if paragraph else None
        return _Cell(self.area(index), attributes(element[2]), shown)


def _columns(part: bytes) -> Iterator[_Columns]:
    first_row = _ROW.search(part)
    start = 0
    for tag in _COLUMN_TAG.findall(part, 0, first_row.start() if first_row else 0):
        column = attributes(tag)
        end = start + int(column.get("table:number-columns-repeated", 1))
        yield _Columns(range(start, end), bool(_HIDDEN.search(tag)), column.get("table:default-cell-style-name", ""))
        start = end


def _duration_styles(markup: bytes) -> set[str]:
    """The styles whose hours run on past 24, as those of [h]:mm do, and the styles that build on them."""
    names = set()
    for style in map(attributes, _STYLE_TAG.findall(markup)):
        basis = style.get("style:data-style-name") or style.get("style:parent-style-name")
        if style.get("number:truncate-on-overflow") == "false" or basis in names:
            names.add(style["style:name"])
    return names


def _merges(grid: _Grid) -> list[Area]:
    heights = grid.counts(_ROWS_SPANNED)
    widths = grid.counts(_COLUMNS_SPANNED)
    merges = []
    for index in np.flatnonzero((heights > 1) | (widths > 1)).tolist():
        area = grid.area(index)
        # A repeated row may have a merge across it. Those merges are taken as one, as their values are the same.
        bottom = max(area.top + int(heights[index]) - 1, area.bottom)
        merges.append(Area(area.top, area.left, bottom, area.left + int(widths[index]) - 1))
    return merges


def _errors(grid: _Grid) -> Iterator[tuple[Area, str]]:
    """LibreOffice marks an error. Other programs store a formula with the value 0, and only show the error."""
    for index in np.union1d(grid.cells_with(_MARKED_ERROR), grid.cells_with(_LIKE_AN_ERROR)):
        cell = grid.cell(index)
        shown = cell.shown or ""
        if shown in _NOT_AVAILABLE:
            shown = "#N/A"
        is_marked = cell.attributes.get("calcext:value-type") == "error"
        # A number in too narrow a column is shown as ###, but its value is sound.
        shows_error = shown == "#N/A" or (is_broken(shown) and shown.strip("#") != "")
        if is_marked or (shows_error and "table:formula" in cell.attributes):
            yield cell.area, error_cell(shown or "#ERROR!")


def _formulas_without_values(grid: _Grid) -> Iterator[tuple[Area, str]]:
    for index in np.setdiff1d(grid.cells_with(_FORMULA), grid.cells_with(_VALUE_TYPE)):
        cell = grid.cell(index)
        if cell.shown is None and "table:formula" in cell.attributes:  # an empty result has an empty paragraph
            formula = cell.attributes["table:formula"].partition("=")[2]
            yield cell.area, BrokenCell("=" + re.sub(r"\[\.?|\]|(?<=:)\.", "", formula))  # [.A1:.A3] is A1:A3
