"""Choosing the sheet that holds the data, and telling what its user may not see in it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ..layout import Row
from ..numbers import looks_numeric
from .book import Workbook
from .extent import named
from .merges import apply_merges
from .survey import column_letters
from .values import Grid

_HEADER_ROWS = 50  # in which a known header is looked for
_MAX_ANSWERS = 8  # as many as a message lists


@dataclass(frozen=True)
class Sheet:
    """The rows of one sheet that hold something, and what was noticed in getting them."""

    rows: list[Row]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    counts_from_1904: bool = False


def choose_sheet(workbook: Workbook, sheet: str | int | None, is_header: Callable[[str], bool]) -> Sheet:
    """The one that is named, or else the only one that looks like data."""
    if not workbook.sheet_names:
        raise DataError("The workbook is empty.")
    notes: list[str] = []
    warnings: list[str] = []
    if sheet is None:
        name = _likely_sheet(workbook, is_header)
        notes += _notes_on_others(workbook, name)
        warnings += _hidden_choice_warnings(workbook, name)
    else:
        name = _named_sheet(workbook, sheet)
    if name in workbook.hidden_sheets:
        notes.append(f"The sheet {name!r}, which was read, is hidden.")
    contents = workbook.contents(name)
    warnings += contents.survey.warnings
    if contents.strays.size:
        warnings.append(
            f"Left out {named(contents.strays)} of the sheet {name!r} as stray, far from all other cells. "
            "Move into the table whatever belongs to it."
        )
    grid = apply_merges(contents.grid, contents.survey.merges, is_header, notes, warnings)
    warnings += _hidden_row_warnings(grid, contents.survey.hidden_rows)
    notes += _hidden_column_notes(grid, contents.survey.hidden_columns)
    # The lists are copied, as the workbook keeps its own for the next call.
    rows = [Row(row + 1, cells.copy()) for row, cells in grid.items()]
    return Sheet(rows, tuple(notes), tuple(warnings), workbook.counts_from_1904)


def _named_sheet(workbook: Workbook, sheet: str | int) -> str:
    names = workbook.sheet_names
    if sheet in names:
        return str(sheet)
    if sheet in range(len(names)):
        return names[int(sheet)]
    problem = f"There is no sheet {sheet!r} with anything in it. There are {listing(map(repr, names))}."
    raise DataError(Advice(problem, *_answers(names)))


def _likely_sheet(workbook: Workbook, is_header: Callable[[str], bool]) -> str:
    def has_header(name: str) -> bool:
        return any(is_header(cell) for cells in workbook.head(name)[:_HEADER_ROWS] for cell in cells if cell)

    names = workbook.sheet_names
    names = [name for name in names if _has_numbers(workbook, name)] or names
    names = [name for name in names if has_header(name)] or names
    names = [name for name in names if name not in workbook.hidden_sheets] or names
    if len(names) > 1:
        raise DataError(Advice(f"The sheets {listing(map(repr, names))} could each hold the data.", *_answers(names)))
    return names[0]


def _has_numbers(workbook: Workbook, name: str) -> bool:
    return any(looks_numeric(cell) for cells in workbook.head(name) for cell in cells if cell)


def _answers(names: Sequence[str]) -> list[Answer]:
    answers = [Answer(f"the data are in {name!r}", {"sheet": name}) for name in names[:_MAX_ANSWERS]]
    if len(names) > _MAX_ANSWERS:
        answers.append(Answer("the data are in another sheet", {"sheet": ...}))
    return answers


def _notes_on_others(workbook: Workbook, chosen: str) -> list[str]:
    others = [name for name in workbook.sheet_names if name != chosen]
    if not others:
        return []
    notes = [f"Read the sheet {chosen!r}, and ignored {listing(map(repr, others))}."]
    hidden = [name for name in others if name in workbook.hidden_sheets and _has_numbers(workbook, name)]
    if hidden:
        noun = "sheet" if len(hidden) == 1 else "sheets"
        notes.append(f"There are also numbers in the hidden {noun} {listing(map(repr, hidden))}.")
    return notes


def _hidden_choice_warnings(workbook: Workbook, chosen: str) -> list[str]:
    """A hidden sheet is chosen for its headers, but its user may know only of the numbers that are in view."""
    if chosen not in workbook.hidden_sheets:
        return []
    visible = [name for name in workbook.sheet_names if name not in workbook.hidden_sheets]
    rivals = [name for name in visible if _has_numbers(workbook, name)]
    if not rivals:
        return []
    problem = f"The hidden sheet {chosen!r} was read, though there are also numbers in {listing(map(repr, rivals))}."
    return [Advice(problem, *_answers([*rivals, chosen]))]


def _hidden_row_warnings(grid: Grid, hidden: Sequence[range]) -> list[str]:
    present = list(grid)
    lines = []
    for span in hidden:
        lines += [row + 1 for row in present[bisect_left(present, span.start) : bisect_left(present, span.stop)]]
    if not lines:
        return []
    subject = f"Row {lines[0]} is" if len(lines) == 1 else f"Rows {listing(lines)} are"
    return [f"{subject} hidden or filtered out, but hidden rows are read like the rest. Delete what should not count."]


def _hidden_column_notes(grid: Grid, hidden: Sequence[range]) -> list[str]:
    width = len(next(iter(grid.values()), []))
    columns = [column for span in hidden for column in range(span.start, min(span.stop, width))]
    letters = [column_letters(column) for column in columns if any(cells[column] for cells in grid.values())]
    if not letters:
        return []
    subject = f"Column {letters[0]} is" if len(letters) == 1 else f"Columns {listing(letters)} are"
    return [f"{subject} hidden, but hidden columns are read like the rest."]
