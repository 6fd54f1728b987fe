"""From python-calamine's values to cells."""

import datetime
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeAlias

from python_calamine import CalamineSheet

from ..cells import StoredNumber
from .survey import Area

Grid: TypeAlias = dict[int, list[str]]  # the rows that hold something, by their index from 0

_HOUR = datetime.timedelta(hours=1)


class _TimeOfDay(str):
    hours: float


def read_grid(sheet: CalamineSheet, overrides: Iterable[tuple[Area, str]]) -> Grid:
    """The rows of a sheet. They start at column A, and all have one length."""
    top, left = sheet.start or (0, 0)
    margin = [""] * left
    convert = lru_cache(maxsize=None, typed=True)(_cell)  # typed, as True equals 1
    grid = {}
    for row, values in enumerate(sheet.to_python(), top):
        if values.count("") < len(values):
            grid[row] = [*margin, *map(convert, values)]
    _override(grid, list(overrides), left + sheet.width)
    grid = {row: grid[row] for row in sorted(grid) if any(grid[row])}
    _times_among_durations(grid)
    return grid


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        return StoredNumber(value)
    if isinstance(value, datetime.timedelta):
        return StoredNumber(value / _HOUR, "h")
    if isinstance(value, datetime.time):
        cell = _TimeOfDay(value)
        cell.hours = (datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min) / _HOUR
        return cell
    return str(value)


def _override(grid: Grid, overrides: list[tuple[Area, str]], width: int) -> None:
    needed = max((area.right + 1 for area, _ in overrides), default=0)
    if needed > width:
        for cells in grid.values():
            cells += [""] * (needed - width)
        width = needed
    for area, cell in overrides:
        for row in area.rows:
            cells = grid.setdefault(row, [""] * width)
            cells[area.left : area.right + 1] = [cell] * len(area.columns)


def _times_among_durations(grid: Grid) -> None:
    """A spreadsheet formats a typed 36:30 as a duration but 12:30 as a time of day. In one column, both are hours."""
    rows = grid.values()
    with_times = [cells for cells in rows if _TimeOfDay in map(type, cells)]
    columns = {column for cells in with_times for column, cell in enumerate(cells) if isinstance(cell, _TimeOfDay)}
    for column in columns:
        has_durations = any(getattr(cells[column], "unit", None) for cells in rows)
        for cells in with_times:
            cell = cells[column]
            if isinstance(cell, _TimeOfDay):
                cells[column] = StoredNumber(cell.hours, "h") if has_durations else str(cell)
