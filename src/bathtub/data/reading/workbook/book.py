"""An open workbook, which converts a sheet when it is first asked for."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ....errors import DataError
from .extent import HEAD_ROWS, beyond_the_head, check_extent, stray_entries
from .survey import Area, Format, Integers, Mask, Survey
from .values import Grid, read_grid

_HEAD_BYTES = 200_000  # of a sheet's part: some hundreds of ordinary rows


@dataclass(frozen=True)
class Contents:
    """A sheet's cells before any merge is applied, and the stray entries that were left out of them."""

    grid: Grid
    survey: Survey
    strays: Integers


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn whatever a damaged file causes into a DataError."""
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make python-calamine panic, which is no Exception
        raise DataError(f"The workbook cannot be opened ({error}). Remove any password, or save it as CSV.") from None


class Workbook:
    """The sheets of a workbook that are not empty. It may be asked from any thread.

    Attributes
    ----------
    hidden_sheets : frozenset of str
    counts_from_1904 : bool
        Whether day 0 is 1 January 1904, as it was on early Macs.
    """

    def __init__(self, file: Format) -> None:
        self._file = file
        self._lock = threading.Lock()
        self._contents: dict[str, Contents] = {}
        tabs = self._open({}).sheets_metadata
        self._positions = {tab.name: position for position, tab in enumerate(tabs)}
        self.hidden_sheets = frozenset(tab.name for tab in tabs if tab.visible != SheetVisibleEnum.Visible)
        self.counts_from_1904 = file.counts_from_1904
        self._heads = self._read_heads()

    @property
    def sheet_names(self) -> list[str]:
        return list(self._heads)

    def head(self, name: str) -> list[list[str]]:
        """The first rows of a sheet that hold something."""
        return self._heads[name]

    def contents(self, name: str) -> Contents:
        """The whole of a sheet. It is kept for the next call, and must not be changed."""
        with self._lock, refusing_damage():
            if name not in self._contents:
                self._contents[name] = self._convert(name)
            return self._contents[name]

    def _open(self, parts: dict[int, bytes]) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._file.pack(parts)))

    def _convert(self, name: str) -> Contents:
        position = self._positions[name]
        part = self._file.part(position)
        survey = self._file.survey(part)
        is_stray = stray_entries(survey.filled)
        check_extent(name, survey.filled[~is_stray])
        part, overrides = self._without(part, survey, is_stray)
        sheet = self._open({position: part}).get_sheet_by_name(name)
        return Contents(read_grid(sheet, overrides), survey, survey.filled[is_stray])

    def _without(self, part: bytes, survey: Survey, dropped: Mask) -> tuple[bytes, list[tuple[Area, str]]]:
        """A part and its overrides, less some entries."""
        if not dropped.any():
            return part, survey.overrides
        areas = set(map(tuple, survey.filled[dropped].tolist()))
        overrides = [(area, cell) for area, cell in survey.overrides if area not in areas]
        return self._file.without(part, dropped), overrides

    def _read_heads(self) -> dict[str, list[list[str]]]:
        parts = {}
        overrides = {}
        for name, position in self._positions.items():
            part = self._file.part(position, _HEAD_BYTES)
            survey = self._file.survey(part)
            parts[position], overrides[name] = self._without(part, survey, beyond_the_head(survey.filled))
        # One workbook holds all the heads, so that the texts that the sheets share are parsed once.
        book = self._open(parts)
        heads = {}
        for name in self._positions:
            grid = read_grid(book.get_sheet_by_name(name), overrides[name])
            try:
                grid = grid or self.contents(name).grid  # it may begin with many cells that only have a format
            except DataError:
                heads[name] = list[list[str]]()  # it is not empty, and is refused only if it is chosen
            if grid:
                heads[name] = list(grid.values())[:HEAD_ROWS]
        return heads
