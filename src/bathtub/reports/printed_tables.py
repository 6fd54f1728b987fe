"""Fitting a table on paper: fewer rows if it is long, and its columns in several blocks if it is wide."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ..fitting.display import for_reading, text_table_html, word_columns
from ..text import display_width, number, plural

_CURVES = ("curve", "curves", "densities", "distribution", "empirical", "trace", "weights")  # thinned, and never cut
_LONGEST_CURVE = 40  # rows; a longer one is thinned
_THINNED_ROWS = 20
_THINNED_AGES = 7  # of each of a fleet's curves
_LONGEST_TABLE = 140  # rows; a longer one is cut
_CUT_ROWS = 20
_MOST_BLOCKS = 6

# In the width of a digit, at the size that page.css gives to tables.
_PAGE_WIDTH = 100
_CELL_PADDING = 2.2
_BOLD_LETTER = 1.05
_WRAPPED_WIDTH = 24  # longer text is wrapped

# A row is known by these, so they are repeated in each block.
_LABELS = ("Project", "Component", "Failure mode", "Source", "Protocol", "Model", "Type", "Unit", "Age")


def printed_html(name: str, table: pd.DataFrame) -> str:
    """Return the result's table of that name as HTML, with a line that says what was left out."""
    if table.empty:
        return '<p class="aside">This table has no rows.</p>'
    rows, rows_left_out = _fewer_rows(name, table)
    text = for_reading(rows)
    text = text.loc[:, [_says_something(text[column], table) for column in text]]
    words = word_columns(table)
    blocks = _blocks(text, words)
    omissions = [rows_left_out] if rows_left_out else []
    if len(blocks) > _MOST_BLOCKS:
        blocks = blocks[:_MOST_BLOCKS]
        shown = len({column for block in blocks for column in block})
        omissions.append(f"These are the first {shown} of {plural(text.shape[1], 'column')}.")
    html = "".join(_block_html(text[block], words) for block in blocks)
    if omissions:
        html = f'<p class="aside">{" ".join(omissions)} The workbook has them all.</p>{html}'
    return html


def _says_something(cells: pd.Series, table: pd.DataFrame) -> bool:
    """Return False for a column of labels that nobody filled in. A column of flags says "no" by its blanks."""
    return bool((cells != "").any()) or cells.name not in word_columns(table)


def _fewer_rows(name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the rows to print, and a sentence about them if they are not all."""
    total = len(table)
    if name in _CURVES and total > _LONGEST_CURVE:
        table = _thinned(table)
    if len(table) > _LONGEST_TABLE and name != "summary":
        return table.head(_CUT_ROWS), f"These are {_CUT_ROWS} of {plural(total, 'row')}, from the top."
    if len(table) < total:
        return table, f"These are {number(len(table))} of {plural(total, 'row')}, evenly spread."
    return table, ""


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    if "age" in table and table["age"].duplicated().any():
        # The table holds several curves, which can be compared only at the same ages.
        ages = table["age"].unique()
        return table[table["age"].isin(ages[_spread(ages.size, _THINNED_AGES)])]
    return table.iloc[_spread(len(table), _THINNED_ROWS)]


def _spread(size: int, most: int) -> list[int]:
    """Return the first position, and then even steps that end at the last."""
    step = int(np.ceil(size / most))
    return sorted({0, *range(size - 1, -1, -step)})


def _blocks(text: pd.DataFrame, words: Collection[str]) -> list[list[str]]:
    """Return the columns in groups that each fit across the page, and that each begin with the rows' labels."""
    widths = {column: _width(text[column]) for column in text}
    if sum(widths.values()) <= _PAGE_WIDTH:
        return [list(text)]
    labels = _label_columns(text, words)
    room = _PAGE_WIDTH - sum(widths[column] for column in labels)
    others = [column for column in text if column not in labels]
    blocks: list[list[str]] = [[]]
    for column in others:
        used = sum(widths[earlier] for earlier in blocks[-1])
        if blocks[-1] and used + widths[column] > room:
            blocks.append([])
        blocks[-1].append(column)
    return [labels + block for block in blocks]


def _label_columns(text: pd.DataFrame, words: Collection[str]) -> list[str]:
    labels = [text.columns[0]]
    for column in text.columns[1:]:
        if column not in _LABELS and column not in words:
            break
        labels.append(column)
    return labels


def _width(cells: pd.Series) -> float:
    """Return the least width of the column, whose header may wrap between words."""
    header = _BOLD_LETTER * max(map(display_width, str(cells.name).split()), default=0)
    body = min(max(map(display_width, cells)), _WRAPPED_WIDTH)
    return max(header, body) + _CELL_PADDING


def _block_html(text: pd.DataFrame, words: Collection[str]) -> str:
    # A short table is kept on one page. A long one may run on, under its repeated header.
    kind = "short" if len(text) <= _LONGEST_CURVE else "long"
    return f'<div class="table {kind}">{text_table_html(text, words)}</div>'
