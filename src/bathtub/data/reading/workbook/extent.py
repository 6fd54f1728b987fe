"""Stray cells and the size guard. python-calamine takes 32 bytes for each cell of a sheet's rectangle, blank or not."""

import numpy as np

from ....errors import DataError
from ....text import listing
from .survey import Area, Integers, Mask

HEAD_ROWS = 200
_HEAD_COLUMNS = 256
_HEAD_REPEATS = 2000  # rows down to which an entry that starts in the head may be repeated

# No table has a gap of so many blank rows or columns in it. A slip of Ctrl and an arrow key leaves a wider one.
_ROW_GAP = 10_000
_COLUMN_GAP = 100
_MAX_STRAYS = 100

_MAX_CELLS = 30_000_000
_MAX_SPARSE_CELLS = 2_000_000  # read in under a second, however few of them are filled
_MAX_CELLS_PER_ENTRY = 50
_MIN_ROW_COST = 8  # in cells: a row is a list in Python, however narrow it is


def stray_entries(filled: Integers) -> Mask:
    """Which entries are among a few that lie far below or far to the right of all the rest."""
    tops, lefts, bottoms, rights = filled.T
    return _beyond_a_gap(tops, bottoms, _ROW_GAP) | _beyond_a_gap(lefts, rights, _COLUMN_GAP)


def _beyond_a_gap(starts: Integers, ends: Integers, gap: int, most: int | None = None) -> Mask:
    if most is None:
        most = min(_MAX_STRAYS, (len(starts) - 1) // 2)
    order = np.argsort(starts, kind="stable")
    reached = np.maximum.accumulate(ends[order])
    after_gaps = np.flatnonzero(starts[order][1:] - reached[:-1] > gap) + 1
    after_gaps = after_gaps[len(starts) - after_gaps <= most]
    beyond = np.zeros(len(starts), dtype=bool)
    if after_gaps.size:
        beyond[order[after_gaps[0] :]] = True
    return beyond


def beyond_the_head(filled: Integers) -> Mask:
    """Which entries are not needed to judge what a sheet holds."""
    tops, _, bottoms, rights = filled.T
    first = tops.min() if tops.size else 0
    return np.asarray((tops >= first + HEAD_ROWS) | (bottoms >= first + _HEAD_REPEATS) | (rights >= _HEAD_COLUMNS))


def check_extent(name: str, filled: Integers) -> None:
    """Refuse a sheet whose rectangle is too large, or large and nearly all blanks or repeats."""
    if not filled.size:
        return
    tops, lefts, bottoms, rights = filled.T
    height = int(bottoms.max() - tops.min()) + 1
    width = int(rights.max()) + 1
    is_sparse = height * max(width, _MIN_ROW_COST) > max(_MAX_SPARSE_CELLS, _MAX_CELLS_PER_ENTRY * len(filled))
    if not is_sparse and height * width <= _MAX_CELLS:
        return
    far = _beyond_a_gap(tops, bottoms, _ROW_GAP, len(filled)) | _beyond_a_gap(lefts, rights, _COLUMN_GAP, len(filled))
    if not far.any():
        far[[bottoms.argmax(), rights.argmax()]] = True
    raise DataError(
        f"The sheet {name!r} spans {height} rows and {width} columns, out to {named(filled[far])}, "
        "which is too much to read. Delete its stray cells, or copy the table to a new sheet."
    )


def named(entries: Integers) -> str:
    return listing(Area(*corners) for corners in entries.tolist())
