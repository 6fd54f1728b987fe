"""What merged cells mean in a table.

A merged cell counts for each row that it spans. Across columns only a value does so: a text that is merged across is
a heading or a remark, and stays in its first column.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import islice

from ....errors import DataError
from ....text import listing
from ..cells import BrokenCell, MergedNumber, StoredNumber
from ..headers import is_unit
from ..numbers import looks_numeric
from .extent import HEAD_ROWS
from .survey import Area
from .values import Grid

_MAX_HEADER_ROWS = 4
_MAX_BARE_ROWS = 1000  # that one merged value may make into records; more is a slip of the mouse
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T][\d:.]+)?")
_QUANTITY = re.compile(r"(.*\d)\s*(\D+)")


def apply_merges(
    grid: Grid, merges: Sequence[Area], is_header: Callable[[str], bool], notes: list[str], warnings: list[str]
) -> Grid:
    """A new grid, in which each row has the values of the merged cells that span it."""
    merges = sorted(merge for merge in merges if _value(grid, merge))
    if not merges:
        return grid
    merged = {row: list(cells) for row, cells in grid.items()}
    _clear_covered(merged, merges)
    # A column with nothing of its own only widens its neighbour.
    columns = [column for column, cells in enumerate(zip(*merged.values(), strict=True)) if any(cells)]
    banners = _take_banners(merged, merges, columns)
    header = _fold_header(merged, merges, is_header)
    in_body = [merge for merge in merges if merge.top > header]
    merged_values = [merge for merge in in_body if _is_value(_value(grid, merge))]
    bare_rows = []
    if not _has_tall_records(merged, merged_values, header):
        bare_rows = _add_bare_rows(merged, merged_values)
    spread = _spread(merged, grid, in_body, columns)
    if spread:
        notes.append(f"Each merged cell counts for all the rows or columns that it spans: {listing(spread)}.")
    if bare_rows:
        warnings.append(
            f"There is nothing in {_rows(bare_rows)} but merged cells from above, so the record above was repeated. "
            "If a merged cell stands for one record, unmerge it."
        )
    _report_banners(merged, banners, header, notes, warnings)
    return dict(sorted(merged.items()))


def _value(grid: Grid, merge: Area) -> str:
    cells = grid.get(merge.top, [])
    return cells[merge.left] if merge.left < len(cells) else ""


def _is_value(cell: str) -> bool:
    """Whether a cell is a number, a quantity or a date, as opposed to words."""
    if isinstance(cell, StoredNumber | BrokenCell) or looks_numeric(cell) or _DATE.fullmatch(cell):
        return True
    quantity = _QUANTITY.fullmatch(cell)
    return quantity is not None and looks_numeric(quantity[1]) and is_unit(quantity[2])


def _within(ordered: list[int], span: range) -> list[int]:
    return ordered[bisect_left(ordered, span.start) : bisect_left(ordered, span.stop)]


def _rows(rows: Sequence[int]) -> str:
    noun = "row" if len(rows) == 1 else "rows"
    return f"{noun} {listing(row + 1 for row in rows)}"


def _clear_covered(grid: Grid, merges: Sequence[Area]) -> None:
    """A cell may keep an old value under a merge, where nobody sees it."""
    rows = list(grid)
    for merge in merges:
        for row in _within(rows, merge.rows):
            cells = grid[row]
            covered = slice(merge.left + (row == merge.top), merge.right + 1)
            cells[covered] = [""] * len(cells[covered])
    for row in rows:
        if not any(grid[row]):
            del grid[row]


def _take_banners(grid: Grid, merges: Sequence[Area], columns: list[int]) -> dict[int, str]:
    """Remove the rows that are one text merged across the table, such as titles, and return their texts."""
    banners = {}
    for merge in merges:
        text = _value(grid, merge)
        if not text or len(_within(columns, merge.columns)) < 2 or _is_value(text):
            continue
        if sum(map(bool, grid[merge.top])) == 1:
            banners[merge.top] = text
            del grid[merge.top]
    return banners


def _report_banners(grid: Grid, banners: dict[int, str], header: int, notes: list[str], warnings: list[str]) -> None:
    if not banners:
        return
    records = [row for row, cells in grid.items() if row > header and any(map(_is_value, cells))]
    first = min(records, default=0)
    last = max(records, default=0)
    inside = sorted(row for row in banners if first < row < last)
    outside = sorted(banners.keys() - set(inside))
    if outside:
        notes.append(f"Left out {_rows(outside)} as a title or remark merged across the table.")
    if inside:  # such as "Still running", which changes the meaning of all that follows
        warnings.append(
            f"Left out {_rows(inside)}, merged across the table: {listing(repr(banners[row]) for row in inside)}. "
            "If that tells how the rows below it differ from those above, say so in a column."
        )


def _fold_header(grid: Grid, merges: Sequence[Area], is_header: Callable[[str], bool]) -> int:
    """Make one row of a header that has several, and return its index. That is -1 if no header is known."""
    known = {}
    for row, cells in islice(grid.items(), HEAD_ROWS):
        if not any(map(_is_value, cells)):
            known[row] = sum(map(is_header, filter(None, cells)))
    if not any(known.values()):
        return -1
    best = max(known, key=known.__getitem__)
    tall = [merge for merge in merges if best in merge.rows and 1 < len(merge.rows) <= _MAX_HEADER_ROWS]
    if not tall:
        return best
    band = range(min(merge.top for merge in tall), max(merge.bottom for merge in tall) + 1)
    rows = [row for row in band if row in grid]
    groups = [merge for merge in merges if merge.top in band and merge.bottom < band[-1]]
    grouped = {column for column in range(len(grid[best])) if any(column in merge.columns for merge in groups)}
    for row in rows:
        # Only under a group's heading can numbers be headers, as the ages of a wide table are.
        if any(_is_value(cell) and column not in grouped for column, cell in enumerate(grid[row])):
            return best
    stacks = zip(*(grid.pop(row) for row in rows), strict=True)
    grid[rows[-1]] = [_folded(stack, column in grouped, is_header) for column, stack in enumerate(stacks)]
    return rows[-1]


def _folded(stack: Sequence[str], is_grouped: bool, is_header: Callable[[str], bool]) -> str:
    """One header from the cells above a column: the lowest that is known, with any unit that stands under it."""
    names = [cell for cell in stack if cell]
    if len(names) <= 1:
        return names[0] if names else ""
    if is_unit(names[-1]):
        return f"{_folded(names[:-1], is_grouped, is_header)} ({names[-1].strip('()[]')})"
    if is_grouped:
        return names[-1]
    return next((name for name in reversed(names) if is_header(name)), " ".join(names))


def _has_tall_records(grid: Grid, merges: Sequence[Area], header: int) -> bool:
    """Whether all records are merged to one height, as on a printed form. Each then stands for itself alone."""
    heights = {merge.top: len(merge.rows) for merge in merges}
    records = [row for row, cells in grid.items() if row > header and any(map(_is_value, cells))]
    return len(records) > 1 and len({heights.get(row, 1) for row in records}) == 1


def _add_bare_rows(grid: Grid, merges: Sequence[Area]) -> list[int]:
    """Add the rows that merged values span but that have no cell of their own, and return them."""
    rows = sorted(grid)
    width = len(next(iter(grid.values()), []))
    bare: set[int] = set()
    for merge in merges:
        if len(merge.rows) - len(_within(rows, merge.rows)) > _MAX_BARE_ROWS:
            raise DataError(
                f"The merged cell {merge} spans over {_MAX_BARE_ROWS} rows that hold nothing else. Unmerge it."
            )
        bare.update(row for row in merge.rows if row not in grid)
    grid.update({row: [""] * width for row in bare})
    return sorted(bare)


def _spread(grid: Grid, original: Grid, merges: Sequence[Area], used_columns: list[int]) -> list[Area]:
    """Copy each merged value to the cells that it spans, and return the merges for which there were any."""
    present = sorted(grid)
    spread = []
    for merge in merges:
        value = _value(original, merge)
        rows = _within(present, merge.rows)
        columns = _within(used_columns, merge.columns) if _is_value(value) else [merge.left]
        copy = MergedNumber(value.value, value.unit) if isinstance(value, StoredNumber) else value
        for row in rows:
            for column in columns:
                grid[row][column] = value if row == merge.top else copy
        if len(rows) * len(columns) > 1:
            spread.append(merge)
    return spread
