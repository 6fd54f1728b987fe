"""One table, with the account that a reader keeps of it: each column's role, and what was assumed or doubted."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from ...arrays import Booleans, Floats
from ...errors import DataError
from ...text import listing, plural
from ..advice import Advice, Answer
from ..checks import Column, require_amounts
from .dates import one_date, parse_dates
from .headers import Vocabulary, is_of_shares, unit_in
from .matching import as_values, rows_named, spelling_key
from .numbers import is_blank, is_missing, parse_numbers, refuse_broken_cells

ColumnChoices: TypeAlias = Mapping[str, str | int | None]
RowChoices: TypeAlias = Mapping[Any, Any]
Ignored: TypeAlias = str | int | Iterable[str | int]

_SHARES_A_COLUMN = "mode"  # one column of reasons can say both whether a unit failed and how
_FEWEST_TO_ADD_UP = 5  # among fewer values, the last is too often the sum of the rest by chance
_SHORTEST_WORD = 3  # "A" and "a" may be two codes, but "Tug" and "tug" are one word


@dataclass
class Table:
    """Columns of floats or of text, and what a reader has made of them so far.

    Attributes
    ----------
    title : str
        The text above the table.
    merged_numbers : tuple of str
        The headers of the columns in which a workbook's merged number stands in several rows.
    roles : dict
        The column in each role.
    choices : dict
        The roles that the user gave, as they gave them.
    dismissed : list of Column
        The columns that the user has said to ignore, or that belong to another table beside this one.
    filters : dict
        For each column by which the user filters, the rows of the whole table that pass.
    where : dict
        Those filters, as the user gave them.
    """

    columns: list[Column]
    notes: list[str]
    warnings: list[str]
    has_header: bool = True
    decimal: str | None = None
    delimiter: str | None = ","
    counts_from_1904: bool = False
    title: str = ""
    sheet_names: tuple[str, ...] = ()
    merged_numbers: tuple[str, ...] = ()
    roles: dict[str, Column] = field(default_factory=dict)
    choices: dict[str, str | int | None] = field(default_factory=dict)
    dismissed: list[Column] = field(default_factory=list)
    filters: dict[Column, Booleans] = field(default_factory=dict)
    where: dict[Any, Any] = field(default_factory=dict)
    side_by_side: bool = False
    _ignored: list[str | int] = field(default_factory=list)
    _with_all_rows: dict[Column, Column] = field(default_factory=dict)
    _filtered: set[int] = field(default_factory=set)
    _units_in_cells: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0])

    def fresh(self) -> "Table":
        """The same columns, for another reading. Call it on a table that has not been read."""
        return replace(
            self,
            notes=[*self.notes],
            warnings=[*self.warnings],
            roles={},
            choices={},
            dismissed=[],
            filters={},
            where={},
            _ignored=[],
            _filtered=set(),
            _units_in_cells={},
        )

    # The values of a column.

    def numbers(self, column: Column, *, whole: bool = False) -> Column:
        """The column as floats, with NaN for a blank. ``whole`` says that they are counts."""
        if column.values.dtype.kind != "f":
            values, unit = parse_numbers(column, self.decimal, self.delimiter, whole=whole)
            column = column.holding(values)
            if unit:
                self._units_in_cells[column.name] = unit
        if _ends_in_its_sum(column.values):
            # Small counts add up by chance too often for a warning.
            doubts = self.notes if whole else self.warnings
            doubts.append(
                f"The last value of {column.name!r} is the sum of the rest. If it is a total, label its row 'Total'."
            )
        return column

    def counts(self, column: Column) -> Column:
        if is_of_shares(column.name):
            raise DataError(f"Column {column.name!r} holds shares, where numbers are needed. Convert them.")
        return self.numbers(column, whole=True)

    def counts_among(self, column: Column, totals: Floats) -> Column:
        """The column as counts, which it may give as percentages of the totals."""
        if not is_of_shares(column.name):
            return self.counts(column)
        bare = (
            column
            if column.values.dtype.kind == "f"
            else column.holding(column.each(lambda cell: cell.rstrip("% "), object))
        )
        percentages = self.numbers(bare)
        counts = require_amounts(percentages, "percentage") * totals / 100
        # A percentage may have been rounded to a whole number.
        is_no_count = np.abs(counts - np.round(counts)) > totals * 0.005 + 1e-9
        percentages.refuse(is_no_count, "{} percent of those tested is no whole number. Give the numbers themselves.")
        if 0 < percentages.values.max() <= 1 and totals.max() >= 100:
            self.warn(f"Column {column.name!r} was read as percentages, though none is above 1. Check that 1 is 1%.")
        self.notes.append(f"Read {column.name!r} as percentages of those tested.")
        return percentages.holding(np.round(counts))

    def labels(self, column: Column) -> Column:
        """The column as typed, with words that differ only in case or spacing given their first spelling."""
        refuse_broken_cells(column)
        text = column.as_text()
        first_spelling: dict[str, str] = {}
        respelt = {}
        for cell in text.coded[1]:
            spelling = first_spelling.setdefault(spelling_key(cell), cell)
            if spelling != cell and len(cell) >= _SHORTEST_WORD:
                respelt[cell] = spelling
        if not respelt:
            return text
        pairs = listing(f"{cell!r} as {spelling!r}" for cell, spelling in respelt.items())
        self.notes.append(f"In column {column.name!r}, read {pairs}.")
        return text.holding(text.each(lambda cell: respelt.get(cell, cell), object))

    def dates(self, roles: Iterable[str], arguments: Mapping[str, object], day_first: bool | None) -> dict[str, Column]:
        """The columns in those roles and the dates given as arguments, read with one order of day and month."""
        columns = {role: self.roles[role] for role in roles if role in self.roles}
        columns |= {name: one_date(name, value) for name, value in arguments.items()}
        parsed = parse_dates(list(columns.values()), day_first, self.notes, counts_from_1904=self.counts_from_1904)
        return dict(zip(columns, parsed, strict=True))

    def unit_of(self, column: Column) -> str | None:
        """The unit that the column's cells state, once they have been read as numbers, or else its header."""
        return self._units_in_cells.get(column.name) or unit_in(column.name)

    # The account of the columns.

    @property
    def unused(self) -> list[Column]:
        """The columns that hold something, have no role, and are neither dismissed nor filtered by."""
        filtered = [self.columns[position] for position in self._filtered]
        accounted_for = [*self.roles.values(), *self.dismissed, *filtered]
        return [column for column in self.columns if column not in accounted_for and _holds_something(column)]

    def keep(self, *roles: str, also: Iterable[Column] = ()) -> None:
        """Drop all other roles, and note the columns that are then left unread."""
        for role in self.roles.keys() - set(roles):
            del self.roles[role]
        read = [*also, *(self.columns[position] for position in self._filtered)]
        unread = [*self.unused, *filter(_holds_something, self.dismissed)]
        if ignored := [repr(column.name) for column in self.columns if column in unread and column not in read]:
            self.notes.append(f"Ignored column{'s' * (len(ignored) > 1)} {listing(ignored)}.")

    def is_open(self, *roles: str) -> bool:
        """Whether none of the roles is taken, and the user has not said that the table lacks one."""
        return not any(role in self.roles or role in self.choices for role in roles)

    def find(self, choice: object) -> Column:
        """The column with that header, or at that position."""
        matches = self.matching(choice)
        if len(matches) != 1:
            names = listing((repr(column.name) for column in self.columns), most=20)
            problem = "several columns" if matches else "no column"
            raise DataError(f"The table has {problem} {choice!r}. Its columns are {names}, at positions from 0.")
        return matches[0]

    def matching(self, choice: object) -> list[Column]:
        if isinstance(choice, int | np.integer) and 0 <= choice < len(self.columns):
            return [self.columns[choice]]
        return [column for column in self.columns if spelling_key(column.name) == spelling_key(str(choice))]

    def assign(self, vocabulary: Vocabulary, choices: ColumnChoices, ignore: Ignored = ()) -> None:
        """Give each role its column: the chosen one, or else the only one with a known header."""
        for role in choices:
            if role not in vocabulary.roles:
                known = listing(map(repr, vocabulary.roles), "or", most=30)
                raise DataError(f"columns= maps a role to a header, and {role!r} is no role. Use {known}.")
        self.choices = dict(choices)
        self._ignored = as_values(ignore)
        self.dismissed = [self.find(choice) for choice in self._ignored]
        beside = self._tables_beside(vocabulary)
        self.dismissed += beside
        for role, choice in choices.items():
            if choice is not None:
                own = [column for column in self.matching(choice) if column not in beside]
                self.roles[role] = own[0] if len(own) == 1 else self.find(choice)
        self._refuse_shared_columns()
        self.dismissed = [column for column in self.dismissed if column not in self.roles.values()]
        for role, columns in self._candidates(vocabulary.role).items():
            if len(columns) > 1:
                raise DataError(self._which_column(role, columns))
            self.roles[role] = columns[0]
        for role, columns in self._candidates(vocabulary.hinted_role).items():
            if len(columns) == 1 and _holds_something(columns[0]):
                self.roles[role] = columns[0]

    def _candidates(self, role_of: Any) -> dict[str, list[Column]]:
        """The free columns that claim each open role."""
        candidates: dict[str, list[Column]] = {}
        taken = [*self.roles.values(), *self.dismissed]
        for column in self.columns:
            role = role_of(_without_copy_number(column.name) if self.side_by_side else column.name)
            if role is not None and self.is_open(role) and column not in taken:
                candidates.setdefault(role, []).append(column)
        return candidates

    def _which_column(self, role: str, columns: list[Column]) -> Advice:
        answers = [Answer(f"it is {self.describe(column)}", self.choosing(**{role: column})) for column in columns]
        names = listing(map(self.describe, columns))
        return Advice(f"{names[0].upper()}{names[1:]} could each be the {role.replace('_', ' ')!r} column.", *answers)

    def _refuse_shared_columns(self) -> None:
        exclusive = [column for role, column in self.roles.items() if role != _SHARES_A_COLUMN]
        for column in exclusive:
            if exclusive.count(column) > 1:
                raise DataError(f"Column {column.name!r} has two roles. Give each role its own column.")

    def _tables_beside(self, vocabulary: Vocabulary) -> list[Column]:
        """Where tables stand side by side, the columns of those from which the user has chosen none."""
        blocks = _blocks(self.columns, vocabulary)
        if not blocks:
            return []
        self.side_by_side = True
        named = [self.matching(choice) for choice in self.choices.values() if choice is not None]
        anchors = [matches[0] for matches in named if len(matches) == 1]
        chosen = [block for block in blocks if any(column in anchors for column in block)]
        chosen = chosen or [block for block in blocks if not all(column in self.dismissed for column in block)]
        if len(chosen) > 1 and not any(column in anchors for block in chosen for column in block):
            raise DataError(self._which_block(blocks))
        return [column for block in blocks if block not in chosen for column in block]

    def _which_block(self, blocks: list[list[Column]]) -> Advice:
        answers = []
        for block in blocks:
            others = [column for other in blocks if other is not block for column in other]
            answers.append(
                Answer(f"you mean the one that starts with {self.describe(block[0])}", self.ignoring(*others))
            )
        return Advice(f"There are {len(blocks)} tables side by side.", *answers)

    # The rows.

    def has(self, choice: object) -> bool:
        return choice in self.roles or bool(self.matching(choice))

    def named(self, choice: Any) -> Column:
        """The column with that header or position, or else in that role."""
        return self.roles[choice] if choice in self.roles and not self.matching(choice) else self.find(choice)

    def set_filters(self, where: RowChoices) -> None:
        """Find the rows that ``where`` asks for. Its keys are headers, positions or roles."""
        self.where = dict(where)
        for choice, values in where.items():
            column = self.named(choice)
            self.filters[column] = rows_named(column, values)
            self._filtered.add(self.columns.index(column))

    def apply_filters(self) -> None:
        """Keep the rows that pass all the filters."""
        if not self.filters:
            return
        kept = np.logical_and.reduce(list(self.filters.values()))
        names = listing(repr(column.name) for column in self.filters)
        if not kept.any():
            raise DataError(f"No row passes the filter on {names}.")
        self.notes.append(f"Kept {int(kept.sum())} of {plural(kept.size, 'row')}, by the filter on {names}.")
        self.keep_rows(kept)

    def with_all_rows(self, column: Column) -> Column:
        """The column as it was before any filter."""
        return self._with_all_rows.get(column, column)

    def substitute(self, old: Column, new: Column) -> None:
        self.columns = [new if column is old else column for column in self.columns]
        self.roles = {role: new if column is old else column for role, column in self.roles.items()}

    def keep_rows(self, kept: Booleans) -> None:
        shorter = {column: column.rows(kept) for column in self.columns}
        self._with_all_rows = {new: self.with_all_rows(old) for old, new in shorter.items()}
        self.columns = list(shorter.values())
        self.roles = {role: shorter[column] for role, column in self.roles.items()}
        self.dismissed = [shorter[column] for column in self.dismissed]

    # The makings of an answer.

    def reference(self, column: Column) -> str | int:
        """How the user can name the column: by its header, unless that is missing or repeated."""
        if self.has_header and len(self.matching(column.name)) == 1:
            return column.name
        return self.columns.index(column)

    def describe(self, column: Column) -> str:
        if isinstance(self.reference(column), str):
            return repr(column.name)
        place = f"column {self.columns.index(column) + 1}"
        return f"{column.name!r} in {place}" if self.has_header else place

    def choosing(self, **roles: Any) -> dict[str, Any]:
        """The argument that adds these roles, each a column, None or an Ellipsis, to those already chosen."""
        taken = [column for role, column in roles.items() if role != _SHARES_A_COLUMN]
        choices: dict[str, Any] = {
            role: choice
            for role, choice in self.choices.items()
            if role == _SHARES_A_COLUMN or choice is None or not any(c in taken for c in self.matching(choice))
        }
        for role, column in roles.items():
            choices[role] = self.reference(column) if isinstance(column, Column) else column
        return {"columns": choices}

    def ignoring(self, *columns: Column) -> dict[str, Any]:
        """The argument that adds these columns to those already ignored."""
        return {"ignore": [*self._ignored, *map(self.reference, columns)]}

    def not_filtering(self, column: Column) -> dict[str, Any]:
        """The argument that keeps every filter but the one on this column."""
        return {"where": {key: values for key, values in self.where.items() if self.named(key) is not column}}

    def filter_as_codes(self, column: Column) -> dict[str, Any]:
        """The arguments that make failure codes of the values by which this column is filtered."""
        values = next(values for key, values in self.where.items() if self.named(key) is column)
        return self.not_filtering(column) | {"failure_codes": as_values(values)}

    def warn(self, problem: str, *answers: Answer, in_code: str = "", in_form: str = "") -> None:
        self.warnings.append(Advice(problem, *answers, in_code=in_code, in_form=in_form))


def _holds_something(column: Column) -> bool:
    first = column.values[0]
    if not (is_missing(first) if isinstance(first, str) else np.isnan(first)):
        return True
    return not is_blank(column).all()


def _ends_in_its_sum(values: Any) -> bool:
    above = values[:-1]
    if not values.size or not values[-1] >= above[:100].max(initial=0, where=np.isfinite(above[:100])):
        return False
    total = above.sum(where=np.isfinite(above))
    adds_up = np.isclose(total, values[-1], rtol=1e-9, atol=0)
    return bool(adds_up and np.count_nonzero(above[np.isfinite(above)]) >= _FEWEST_TO_ADD_UP)


def _without_copy_number(header: str) -> str:
    """pandas tells repeated headers apart as Status, Status.1 and so on."""
    return re.sub(r"(?<=\D)\.\d+$", "", header)


def _blocks(columns: list[Column], vocabulary: Vocabulary) -> list[list[Column]]:
    """The tables that stand side by side, as a known header that recurs at even steps shows them."""
    filled = [column for column in columns if not column.name.casefold().startswith("unnamed")]
    keys = [spelling_key(_without_copy_number(column.name)) for column in filled]
    for key in reversed(keys):
        places = [place for place, other in enumerate(keys) if other == key]
        steps = set(np.diff(places).tolist())
        if len(steps) == 1 and min(steps) > 1 and vocabulary.role(key):
            width = steps.pop()
            start = max(places[0] + 1 - width, 0)  # any columns before the first block are common to all
            if start + width * len(places) <= len(filled):
                return [filled[start + width * index :][:width] for index in range(len(places))]
    return []
