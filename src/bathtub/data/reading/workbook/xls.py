"""The survey of an xls workbook, whose records are those of [MS-XLS], section 2.4."""

import struct
from collections.abc import Iterator, Mapping

import numpy as np

from ..cells import BrokenCell
from .compound import read_stream, with_stream
from .survey import UNKNOWN_FORMULA, Area, Mask, Survey, error_cell

_FORMULA = 0x0006
_EOF = 0x000A
_DATE_1904 = 0x0022
_FILE_PASS = 0x002F
_COL_INFO = 0x007D
_BOUND_SHEET = 0x0085
_MUL_RK = 0x00BD
_RICH_STRING = 0x00D6
_MERGE_CELLS = 0x00E5
_LABEL_SST = 0x00FD
_DIMENSIONS = 0x0200
_NUMBER = 0x0203
_LABEL = 0x0204
_BOOL_ERR = 0x0205
_STRING = 0x0207
_ROW = 0x0208
_ARRAY = 0x0221
_RK = 0x027E
_SHARED_FORMULA = 0x04BC
_BOF = 0x0809
_CELLS = frozenset({_FORMULA, _MUL_RK, _RICH_STRING, _LABEL_SST, _NUMBER, _LABEL, _BOOL_ERR, _RK})

_HEADER = struct.Struct("<HH")  # a record's type, and the length of its body
_ADDRESS = struct.Struct("<HH")  # row and column, with which each cell's record begins
_SHEET_START = struct.Struct("<I")
_SHEET_ENTRY = struct.Struct("<IxB")  # where the sheet's records start, and its kind
_ROW_FIELDS = struct.Struct("<H10xH")  # row and flags
_COLUMN_FIELDS = struct.Struct("<HH4xB")  # first, last and flags
_BOOL_ERR_FIELDS = struct.Struct("<6xB?")  # value, and whether that is an error
_RESULT_FIELDS = struct.Struct("<6xBxB3xH6x")  # kind, error and mark of a formula's result, before its tokens
_MERGE_FIELDS = struct.Struct("<4H")
_MUL_RK_FIXED_BYTES = 6
_MUL_RK_CELL_BYTES = 6

_END = _HEADER.pack(_EOF, 0)
_UNUSED_TYPE = b"\xff\xff"  # readers skip a record of a type that they do not know
_WORKSHEET = 0
_COLUMNS = 256
_ROW_HIDDEN = 0x20
_COLUMN_HIDDEN = 0x01
_NOT_A_NUMBER = 0xFFFF
_ERROR_RESULT = 2
_EMPTY_RESULT = 3
_EMPTY_TEXT_TOKEN = b"\x17\x00"
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", 0x2A: "#N/A"}


class Xls:
    """An xls file of Excel 5 or later. A part is the records of a sheet."""

    def __init__(self, content: bytes) -> None:
        stream = read_stream(content)
        self._content = content
        self._stream = stream
        self._entry_offsets: list[int] = []
        self._first_eof = 0
        self.counts_from_1904 = False
        for kind, start, _ in _records(stream):
            if kind == _FILE_PASS:
                raise ValueError("it has a password")
            if kind == _DATE_1904:
                self.counts_from_1904 = stream[start] == 1
            elif kind == _BOUND_SHEET:
                self._entry_offsets.append(start)
            elif kind == _EOF:
                self._first_eof = start - _HEADER.size

    def part(self, position: int, max_bytes: int | None = None) -> bytes:
        entries = [_SHEET_ENTRY.unpack_from(self._stream, offset) for offset in self._entry_offsets]
        first, sheet_kind = entries[position]
        if sheet_kind != _WORKSHEET:
            return _END
        last = min((start for start, _ in entries if start > first), default=len(self._stream))
        part = bytearray(self._stream[first:last])
        for kind, start, end in _records(self._stream[first:last]):
            if kind == _DIMENSIONS:  # python-calamine would reserve room for all that it claims
                _disable(part, start)
            if max_bytes is None and kind in _CELLS:
                break
            if max_bytes is not None and end > max_bytes:
                return bytes(part[: start - _HEADER.size]) + _END
        return bytes(part)

    def survey(self, part: bytes) -> Survey:
        corners: list[int] = []
        others: list[tuple[int, bytes]] = []
        for kind, start, end in _records(part):
            if kind in _CELLS:
                row, left = _ADDRESS.unpack_from(part, start)
                right = left
                if kind == _MUL_RK:
                    right += (end - start - _MUL_RK_FIXED_BYTES) // _MUL_RK_CELL_BYTES - 1
                corners += (row, left, row, right)
            if kind not in (_RK, _MUL_RK, _NUMBER, _LABEL_SST):  # which are most, and hold only a value
                others.append((kind, part[start:end]))
        filled = np.array(corners, dtype=np.int64).reshape(-1, 4)
        if (filled[:, 3] >= _COLUMNS).any():
            raise ValueError("a cell lies outside its sheet")
        return Survey(
            filled=filled,
            overrides=[*_errors(others), *_formulas_without_values(others)],
            merges=list(_merges(others)),
            hidden_rows=list(_hidden_rows(others)),
            hidden_columns=list(_hidden_columns(others)),
        )

    def without(self, part: bytes, dropped: Mask) -> bytes:
        kept = bytearray(part)
        choices = iter(dropped)
        is_dropped = False
        for kind, start, _ in _records(part):
            if kind in _CELLS:
                is_dropped = next(choices)
            # The text that a formula gives is a record of its own, after the formula's.
            if is_dropped and (kind in _CELLS or kind == _STRING):
                _disable(kept, start)
        return bytes(kept)

    def pack(self, parts: Mapping[int, bytes]) -> bytes:
        stream = bytearray(self._stream)
        for position, offset in enumerate(self._entry_offsets):
            part = parts.get(position, _END)
            if part == _END:  # a sheet that starts at an ending record is empty
                _SHEET_START.pack_into(stream, offset, self._first_eof)
            else:
                (first,) = _SHEET_START.unpack_from(stream, offset)
                stream[first : first + len(part)] = part
        return with_stream(self._content, bytes(stream))


def _records(stream: bytes) -> Iterator[tuple[int, int, int]]:
    """The type of each record and the two ends of its body, up to the record that ends the sheet or the globals."""
    end = 0
    depth = 0
    while end + _HEADER.size <= len(stream):
        kind, length = _HEADER.unpack_from(stream, end)
        start = end + _HEADER.size
        end = start + length
        if kind == _BOF:
            depth += 1
        if depth <= 1:  # deeper records are those of a chart on the sheet
            yield kind, start, end
        if kind == _EOF:
            depth -= 1
            if depth <= 0:
                return
    raise ValueError("it is cut short or damaged")


def _disable(part: bytearray, body_start: int) -> None:
    start = body_start - _HEADER.size
    part[start : start + len(_UNUSED_TYPE)] = _UNUSED_TYPE


def _bodies(records: list[tuple[int, bytes]], *kinds: int) -> list[bytes]:
    return [body for kind, body in records if kind in kinds]


def _cell_area(body: bytes) -> Area:
    row, column = _ADDRESS.unpack_from(body)
    return Area(row, column, row, column)


def _result(formula: bytes) -> tuple[int | None, int]:
    """The kind of a formula's stored result, which is None for a number, and its error code."""
    kind, code, mark = _RESULT_FIELDS.unpack_from(formula)
    return (kind if mark == _NOT_A_NUMBER else None), code


def _errors(records: list[tuple[int, bytes]]) -> Iterator[tuple[Area, str]]:
    for body in _bodies(records, _BOOL_ERR):
        code, is_error = _BOOL_ERR_FIELDS.unpack_from(body)
        if is_error:
            yield _cell_area(body), error_cell(_ERRORS.get(code, "#ERROR!"))
    for body in _bodies(records, _FORMULA):
        kind, code = _result(body)
        if kind == _ERROR_RESULT:
            yield _cell_area(body), error_cell(_ERRORS.get(code, "#ERROR!"))


def _formulas_without_values(records: list[tuple[int, bytes]]) -> list[tuple[Area, str]]:
    """The format cannot say that a formula has no value, and writers such as xlwt store the empty text instead.

    That is taken to be the case if every formula of the sheet has that result, though none has "" in it.
    """
    formulas = _bodies(records, _FORMULA)
    if any(_result(body)[0] != _EMPTY_RESULT for body in formulas):
        return []
    tokens = [body[_RESULT_FIELDS.size :] for body in formulas] + _bodies(records, _SHARED_FORMULA, _ARRAY)
    if any(_EMPTY_TEXT_TOKEN in formula for formula in tokens):
        return []
    return [(_cell_area(body), BrokenCell(UNKNOWN_FORMULA)) for body in formulas]


def _merges(records: list[tuple[int, bytes]]) -> Iterator[Area]:
    for body in _bodies(records, _MERGE_CELLS):
        for top, bottom, left, right in _MERGE_FIELDS.iter_unpack(body[2:]):  # after their count
            yield Area(top, left, bottom, right)


def _hidden_rows(records: list[tuple[int, bytes]]) -> Iterator[range]:
    for row, flags in map(_ROW_FIELDS.unpack_from, _bodies(records, _ROW)):
        if flags & _ROW_HIDDEN:
            yield range(row, row + 1)


def _hidden_columns(records: list[tuple[int, bytes]]) -> Iterator[range]:
    for first, last, flags in map(_COLUMN_FIELDS.unpack_from, _bodies(records, _COL_INFO)):
        if flags & _COLUMN_HIDDEN:
            yield range(first, last + 1)
