"""Fitting a table on paper. A long one loses rows, a wide one is set in blocks, and a narrow one in columns."""

import math
from collections.abc import Collection
from html import escape

import numpy as np
import pandas as pd

from ..fitting.display import ALIGNED_LEFT, for_reading, text_table_html, word_columns
from ..text import display_width, plural

# Any few rows of these tables give their course, so they are thinned.
_CURVES = ("curve", "curves", "densities", "distribution", "empirical", "trace")
_LONGEST_CURVE = 40
_THINNED_ROWS = 20
_THINNED_AGES = 7  # of each of a fleet's curves
# A reader looks up one plant, part or plan in these, so they are kept whole as far as is reasonable.
_LISTS = ("summary", "ages", "curves", "generator", "parameters", "parts", "plans", "reliability", "report", "sources")
_LONGEST_LIST = 300
# Of any other table, the first rows show what it holds.
_LONGEST_OTHER = 60
_FIRST_ROWS = 20

_LARGEST_MATRIX = 8  # phases; a larger generator is listed by its rates
_ROWS_KEPT_TOGETHER = 25
_MOST_BLOCKS = 6
_MOST_SIDE_BY_SIDE = 3
_ROWS_OF_A_PAGE = 42

# In the width of a digit, at the sizes that page.css gives to tables, in the widest of the usual fonts.
_PAGE_WIDTH = 93
_DENSE_PAGE_WIDTH = 108
_CELL_PADDING = 2
_GAP = 4
_BOLD_LETTER = 1.05
_UNWRAPPED_WIDTH = 22  # longer text is wrapped
_WRAPPED_WIDTH = 16
_WIDEST_LABELS = 65
_WRAPPED = f"{ALIGNED_LEFT};white-space:normal;overflow-wrap:anywhere;min-width:{_WRAPPED_WIDTH}ch;max-width:48ch"

_HEADINGS = ("Project", "Component", "Failure mode")  # often the same in every row, and then said only once
_BOUNDS = ("lower", "upper")


def printed_html(name: str, table: pd.DataFrame, has_workbook: bool = False, is_whole: bool = False) -> str:
    """Return the result's table of that name as HTML, after a line that says what was left out and where it is."""
    remarks = []
    if name == "generator" and "phase" in table and len(table) > _LARGEST_MATRIX:
        table = _nonzero_rates(table)
        remarks.append("Rates of zero are left out.")
    rows, omission = (table, "") if is_whole else _fewer_rows(name, table)
    remarks.append(omission)
    words = word_columns(table)
    text = for_reading(rows)
    for column in _common_headings(text):
        value = text.pop(column).iloc[0]
        remarks.append(f"{column}: {value}." if value else "")
    blocks = _blocks(text)
    is_too_wide = len(blocks) > _MOST_BLOCKS
    if is_too_wide:
        blocks = blocks[:_MOST_BLOCKS]
        shown = len({column for block in blocks for column in block})
        remarks.append(f"These are the first {shown} of {text.shape[1]} columns.")
    if omission or is_too_wide:
        whole = "The workbook" if has_workbook else f'In Python, to_dataframe("{name}")'
        remarks.append(f"{whole} has the whole table.")
    remark = " ".join(filter(None, remarks))
    html = f'<p class="aside">{escape(remark)}</p>' if remark else ""
    return html + "".join(block_html(text[block], words) for block in blocks)


def _nonzero_rates(generator: pd.DataFrame) -> pd.DataFrame:
    matrix = generator.drop(columns="phase").to_numpy()
    rows, columns = np.nonzero(matrix)
    return pd.DataFrame({"from": rows + 1, "to": columns + 1, "rate": matrix[rows, columns]})


def _fewer_rows(name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the rows to print, and a sentence about them if they are not all."""
    total = len(table)
    choice = ""
    if name in _CURVES and total > _LONGEST_CURVE:
        table = _thinned(table)
        choice = "evenly spread"
    if name in _LISTS and len(table) > _LONGEST_LIST:
        table = table.head(_LONGEST_LIST)
        choice = "from the top"
    elif name not in _LISTS and len(table) > _LONGEST_OTHER:
        table = table.head(_FIRST_ROWS)
        choice = "from the top"
    if len(table) == total:
        return table, ""
    return table, f"These are {len(table)} of {plural(total, 'row')}, {choice}."


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    if "age" in table and table["age"].duplicated().any():
        # The table holds several curves, which can be compared only at the same ages.
        ages = table["age"].unique()
        return table[table["age"].isin(ages[_spread(ages.size, _THINNED_AGES)])]
    return table.iloc[_spread(len(table), _THINNED_ROWS)]


def _spread(size: int, most: int) -> list[int]:
    """Return the first position, and then even steps that end at the last."""
    step = math.ceil(size / most)
    return sorted({0, *range(size - 1, -1, -step)})


def _common_headings(text: pd.DataFrame) -> list[str]:
    return [column for column in _HEADINGS if column in text and text[column].nunique() == 1]


def _blocks(text: pd.DataFrame) -> list[list[str]]:
    """Return the columns in groups that each fit across the page, and that each begin with the rows' labels."""
    if _width(text) <= _DENSE_PAGE_WIDTH:
        return [list(text)]
    labels = _label_columns(text)
    room = max(_DENSE_PAGE_WIDTH - _width(text[labels]), _UNWRAPPED_WIDTH)
    others = text.drop(columns=labels)
    # Blocks of about one width look better than a full one and a last column by itself.
    even_share = _width(others) / math.ceil(_width(others) / room)
    blocks: list[list[str]] = []
    used = math.inf
    for columns in _with_their_bounds(list(others)):
        needed = _width(others[columns])
        if used >= even_share or used + needed > room:
            blocks.append(list(labels))
            used = 0
        blocks[-1] += columns
        used += needed
    return blocks


def _label_columns(text: pd.DataFrame) -> list[str]:
    """Return as many of the first columns as it takes to tell the rows apart, while they leave room for others."""
    labels = [text.columns[0]]
    for column in text.columns[1:-1]:
        if not text.duplicated(labels).any() or _width(text[[*labels, column]]) > _WIDEST_LABELS:
            break
        labels.append(column)
    return labels


def _with_their_bounds(columns: list[str]) -> list[list[str]]:
    """Group each estimate with the ends of its interval, which must not be parted from it."""
    groups: list[list[str]] = []
    for column in columns:
        if groups and column.lower().endswith(_BOUNDS):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _is_wrapped(cells: pd.Series) -> bool:
    return max(map(display_width, cells)) > _UNWRAPPED_WIDTH


def _width(text: pd.DataFrame) -> float:
    """Return the least width of the table. Its headers may wrap between words."""
    total = 0.0
    for column, cells in text.items():
        header = _BOLD_LETTER * max(map(display_width, column.split()), default=0)
        body = _WRAPPED_WIDTH if _is_wrapped(cells) else max(map(display_width, cells))
        total += max(header, body) + _CELL_PADDING
    return total


def block_html(text: pd.DataFrame, words: Collection[str]) -> str:
    """Return a table of text that fits across the page. The columns in ``words`` are read from the left."""
    styles = dict.fromkeys(words, ALIGNED_LEFT)
    wrapped = [column for column in text if _is_wrapped(text[column])]
    styles |= dict.fromkeys(wrapped, _WRAPPED)
    across = min(int((_PAGE_WIDTH + _GAP) // (_width(text) + _GAP)), _MOST_SIDE_BY_SIDE)
    if across > 1 and len(text) > _ROWS_KEPT_TOGETHER and not wrapped:
        return _side_by_side_html(text, styles, across)
    classes = ["table"]
    if len(text) <= _ROWS_KEPT_TOGETHER:
        classes.append("together")
    if _width(text) > _PAGE_WIDTH:
        classes.append("dense")
    return f'<div class="{" ".join(classes)}">{text_table_html(text, styles)}</div>'


def _side_by_side_html(text: pd.DataFrame, styles: dict[str, str], across: int) -> str:
    """Return a narrow table in columns, as in a newspaper, with at most a page in each set of them."""
    html = ""
    for start in range(0, len(text), across * _ROWS_OF_A_PAGE):
        page = text[start : start + across * _ROWS_OF_A_PAGE]
        height = math.ceil(len(page) / across)
        tables = [text_table_html(page[top : top + height], styles) for top in range(0, len(page), height)]
        html += f'<div class="table together side-by-side">{"".join(tables)}</div>'
    return html
