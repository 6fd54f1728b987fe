"""The survey of an xlsx workbook, whose syntax is that of ECMA-376, part 1, section 18."""

import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

import numpy as np

from ..cells import BrokenCell
from .markup import TRUE, attributes, text_of, zipped
from .survey import UNKNOWN_FORMULA, Area, Integers, Mask, Survey, column_letters, column_number, error_cell

_EMPTY_SHEET = b"<worksheet><sheetData></sheetData></worksheet>"
_SHARED_MEMBERS = re.compile(r".*\.rels|(.*/)?(workbook|styles|sharedstrings)\d*\.xml|\[content_types\]\.xml")

_PREFIX = re.compile(rb"<(\w+:)?worksheet\b")
_UNADDRESSED = re.compile(rb'<(?:c(?! r="[A-Z]+\d+")|row(?! r="\d+"))[\s/>]')
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^>]*)>")
_ADDRESS_ATTRIBUTE = re.compile(rb'\sr\s*=\s*"\$?([A-Za-z]*)\$?(\d+)"')

# These rely on `_addressed`, after which the address is the first attribute of each row and cell.
_FILLED_TAG = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*+(?<!/)>(?!</c>)')
_FILLED_CELL = re.compile(_FILLED_TAG.pattern + rb".*?</c>", re.DOTALL)
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]*?\s(?:hidden="(?:1|true)"|ht="0")')
_ERROR_TYPE = b' t="e"'
_TEXT_TYPE = b' t="str"'

_VALUE = re.compile(rb"<v\b[^>]*>([^<]*)")
_FORMULA = rb"<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*+"
_ANY_FORMULA = re.compile(_FORMULA)
_FORMULA_WITHOUT_VALUE = re.compile(_FORMULA + rb"(?!<v\b[^>]*>[^<]|<is\b)")
_FORMULA_NOT_ZERO = re.compile(_FORMULA + rb"(?!<v>0</v>)")
_MERGE = re.compile(rb"""<mergeCell\s[^>]*?ref=["']\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)""")
_COLUMN_TAG = re.compile(rb"<col\s[^>]*>")


class Xlsx:
    """An xlsx or xlsm file. A part is the XML of a worksheet."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        # Some writers differ from their own references in case, or in the direction of the slashes.
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        path = self._workbook_path()
        root = ElementTree.fromstring(self._read(path))
        targets = self._targets(path)
        self._sheet_paths = [targets.get(_relationship(sheet), "") for sheet in root.iterfind("{*}sheets/{*}sheet")]
        self.counts_from_1904 = _is_set(root, "workbookPr", "date1904")
        self._awaits_calculation = _is_set(root, "calcPr", "fullCalcOnLoad")

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._members[path])

    def _workbook_path(self) -> str:
        for path in ("xl/workbook.xml", *self._members):
            if path in self._members and re.fullmatch(r"workbook\d*\.xml", posixpath.basename(path)):
                return path
        raise ValueError("it is an archive with no spreadsheet in it")

    def _targets(self, path: str) -> dict[str, str]:
        """The members to which a member refers, by the identifiers that it uses."""
        folder, name = posixpath.split(path)
        relationships = ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        targets = {}
        for relationship in relationships:
            target = posixpath.normpath(posixpath.join(folder, relationship.get("Target", ""))).lstrip("/").lower()
            if target not in self._members:  # some writers repeat the folder
                target = target.removeprefix(f"{folder}/")
            targets[relationship.get("Id", "")] = target
        return targets

    def part(self, position: int, max_bytes: int | None = None) -> bytes:
        path = self._sheet_paths[position]
        if not path:  # a module of macros has a tab but no sheet
            return _EMPTY_SHEET
        with self._archive.open(self._members[path]) as member:
            part = member.read(max_bytes or -1)
        is_cut = len(part) == max_bytes
        root = _PREFIX.search(part)
        if root is None:  # a chart
            return _EMPTY_SHEET
        if prefix := root[1]:
            part = part.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
        if is_cut:
            rows, row_end, _ = part.rpartition(b"</row>")
            part = rows + row_end + b"</sheetData></worksheet>" if rows else _EMPTY_SHEET
        return _addressed(part)

    def survey(self, part: bytes) -> Survey:
        return Survey(
            filled=_filled(part),
            overrides=[*_errors(part), *self._formulas_without_values(part)],
            merges=[_area(*corners) for corners in _MERGE.findall(part)],
            hidden_rows=_hidden_rows(part),
            hidden_columns=list(_hidden_columns(part)),
        )

    def _formulas_without_values(self, part: bytes) -> Iterator[tuple[Area, str]]:
        pattern = _FORMULA_WITHOUT_VALUE
        # XlsxWriter, and pandas through it, stores 0 for every formula and asks the spreadsheet to calculate.
        if self._awaits_calculation and not _FORMULA_NOT_ZERO.search(part):
            pattern = _ANY_FORMULA
        for formula in pattern.finditer(part):
            cell = _cell_around(part, formula.start())
            if cell is None:
                continue
            is_empty_text = _TEXT_TYPE in cell[0] and _VALUE.search(cell[0])
            if not is_empty_text:
                text = f"={text_of(formula[1])}" if formula[1] else UNKNOWN_FORMULA
                yield _area(*cell.groups() * 2), BrokenCell(text)

    def without(self, part: bytes, dropped: Mask) -> bytes:
        is_dropped = iter(dropped)
        return _FILLED_CELL.sub(lambda cell: b"" if next(is_dropped) else cell[0], part)

    def pack(self, parts: Mapping[int, bytes]) -> bytes:
        members = {path: self._read(path) for path in self._members if _SHARED_MEMBERS.fullmatch(path)}
        members |= {path: _EMPTY_SHEET for path in self._sheet_paths if path}
        for position, part in parts.items():
            if path := self._sheet_paths[position]:
                members[path] = part
        return zipped({self._members[path]: _errors_as_text(member) for path, member in members.items()})


def _relationship(sheet: ElementTree.Element) -> str:
    return next((value for name, value in sheet.items() if name.endswith("}id")), "")


def _is_set(root: ElementTree.Element, element: str, attribute: str) -> bool:
    return any(found.get(attribute) in TRUE for found in root.iterfind(f"{{*}}{element}"))


def _errors_as_text(part: bytes) -> bytes:
    """python-calamine refuses a whole sheet for an error that is new to it, such as #SPILL!."""
    if _ERROR_TYPE not in part:
        return part
    return re.sub(rb'(<c r="[^>]*?)' + _ERROR_TYPE, rb"\1" + _TEXT_TYPE, part)


def _addressed(part: bytes) -> bytes:
    """Put the address first in each row and cell. A writer may put it later, or leave it to be counted."""
    if not _UNADDRESSED.search(part):
        return part
    row = 0
    column = -1

    def rewrite(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        written = tag[2].replace(b"'", b'"')
        address = _ADDRESS_ATTRIBUTE.search(written)
        others = _ADDRESS_ATTRIBUTE.sub(b"", written)
        if tag[1] == b"row":
            row = int(address[2]) if address else row + 1
            column = -1
            return b'<row r="%d"%b>' % (row, others)
        column = column_number(address[1].upper()) if address else column + 1
        own_row = int(address[2]) if address else row
        return b'<c r="%b%d"%b>' % (column_letters(column).encode(), own_row, others)

    return _ROW_OR_CELL.sub(rewrite, part)


def _area(left: bytes, top: bytes, right: bytes, bottom: bytes) -> Area:
    return Area(int(top) - 1, column_number(left), int(bottom) - 1, column_number(right))


def _filled(part: bytes) -> Integers:
    addresses = _FILLED_TAG.findall(part)
    letters = [address[0] for address in addresses]
    numbers = {name: column_number(name) for name in set(letters)}
    columns = np.array([numbers[name] for name in letters], dtype=np.int64)
    rows = np.array([int(address[1]) for address in addresses], dtype=np.int64) - 1
    return np.column_stack([rows, columns, rows, columns])


def _cell_around(part: bytes, offset: int) -> re.Match[bytes] | None:
    cell = _FILLED_CELL.match(part, part.rfind(b'<c r="', 0, offset))
    return cell if cell and cell.end() > offset else None


def _errors(part: bytes) -> Iterator[tuple[Area, str]]:
    for found in re.finditer(_ERROR_TYPE, part):
        cell = _cell_around(part, found.start())
        if cell is None or b">" in part[cell.start() : found.start()]:  # it is a cell's text and no attribute
            continue
        if value := _VALUE.search(cell[0]):
            yield _area(*cell.groups() * 2), error_cell(text_of(value[1]))


def _hidden_rows(part: bytes) -> list[range]:
    return [range(int(line) - 1, int(line)) for line in _HIDDEN_ROW.findall(part)]


def _hidden_columns(part: bytes) -> Iterator[range]:
    for tag in _COLUMN_TAG.findall(part, 0, part.find(b"<sheetData")):
        column = attributes(tag)
        if column.get("hidden") in TRUE:
            yield range(int(column["min"]) - 1, int(column["max"]))
