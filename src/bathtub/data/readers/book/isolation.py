"""Having the reader of rates read a data book's entries, so that a bad one does not cost the others.

The sound entries are always read together, as a decimal mark or a unit is judged by a whole column.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ....context import checkpoint
from ....errors import DataError
from ...advice import Advice, Answer, advice_of
from ...book import DEMAND, HEADINGS
from ...checks import Column
from ...rates import RateEvidence
from ...reading.numbers import marks_that_fit
from ...reading.table import Table
from ..clues import unused_clues
from ..rates import read_rate_groups
from ..vocabularies import RATES
from .entries import Entries
from .units import ROLE

_LABELS = ("source", ROLE, *HEADINGS)
# A reading stops at its first fault. So that many faults do not take as many readings of the whole table, each entry is
# then tried alone, which costs as much as a few of those.
_FAULTS_BEFORE_SCREENING = 3
_OTHER_ROWS = re.compile(r" The same goes for \d+ more rows?\.$")  # they may be those of other entries


def read_entries(table: Table, entries: Entries, numbers: list[int], stated_unit: str | None, unit: str | None) -> None:
    """Add the evidence or the problem of each of these entries to ``entries``.

    ``stated_unit`` is what their rows give in the column of units, and ``unit`` the name for that of their exposures.
    """
    reader = _Reader(table, entries, stated_unit, unit)
    faults = 0
    while numbers := entries.open(numbers):
        try:
            reader.read_together(numbers)
            return
        except DataError as error:
            advice = advice_of(error)
            culprit = reader.entry_named_in(advice.problem)
            if advice.answers or culprit is None:  # it concerns the whole table
                raise type(error)(reader.as_asked(advice)) from None
            entries.problems[culprit] = _OTHER_ROWS.sub("", advice.problem)
        faults += 1
        if faults == _FAULTS_BEFORE_SCREENING:
            reader.screen(entries.open(numbers))


class _Reader:
    """It hands some entries' rows to the reader of rates, with their numbers in place of their names."""

    def __init__(self, table: Table, entries: Entries, stated_unit: str | None, unit: str | None) -> None:
        self._table = table
        self._entries = entries
        self._unit = unit
        roles = _roles_for_rates(table, stated_unit)
        # A column that the book has used up is emptied and not dropped, so that positions keep their meaning.
        used_up = [column for column in table.roles.values() if column not in roles.values()]
        filtered = [table.columns[position] for position in table._filtered]
        used_up += [column for column in filtered if column not in roles.values()]
        headings = [roles[role] for role in HEADINGS if role in roles]
        self._numbered = next((role for role in HEADINGS if role in roles), None)
        emptied = [*used_up, *headings, table.roles.get(ROLE)]
        self._columns = [_emptied(column) if column in emptied else column for column in table.columns]
        if headings:
            numbered = headings[0].holding(entries.of_rows.astype(str).astype(object))
            self._columns[table.columns.index(headings[0])] = numbered
        self._positions = {role: table.columns.index(column) for role, column in roles.items()}
        self._ignored = [table.columns.index(column) for column in (*table.dismissed, *used_up)]
        self._choices = self._needed_choices()
        self._varying = [clues.name for clues in unused_clues(table) if len(clues.cells) > 1]

    def _needed_choices(self) -> dict[str, int | None]:
        """Roles are named only where they must be, as that switches off the check for another kind of table."""
        chosen = self._table.choices
        choices: dict[str, int | None] = {role: None for role in chosen if chosen[role] is None and role != ROLE}
        for role, position in self._positions.items():
            header = self._columns[position].name
            if role in chosen or role not in (RATES.role(header), RATES.hinted_role(header)):
                choices[role] = position
        return choices

    def _part(self, rows: Any) -> Table:
        columns = [column.rows(rows) for column in self._columns]
        return replace(self._table.fresh(), columns=columns, notes=[], warnings=[])

    def read_together(self, numbers: list[int]) -> None:
        part = self._part(np.isin(self._entries.of_rows, numbers))
        groups = read_rate_groups(
            part, columns=self._choices, ignore=self._ignored, unit=self._unit, varying=self._varying
        )
        self._table.notes += part.notes
        self._table.warnings += [self.as_asked(advice_of(warning)) for warning in part.warnings]
        for key, evidence in groups.items():
            number = int(key[HEADINGS.index(self._numbered)]) if self._numbered else 0
            self._entries.evidence[number] = _without_remarks_of(part, evidence)

    def screen(self, numbers: list[int]) -> None:
        """Set aside the entries that cannot be read alone. A mere question is left to the whole column to settle."""
        decimal = self._table.decimal or self._decimal_mark()
        every_role = self._choices | self._positions  # so that a few rows are not taken for another kind of table
        for number in numbers:
            checkpoint()
            part = replace(self._part(self._entries.of_rows == number), decimal=decimal)
            try:
                read_rate_groups(part, columns=every_role, ignore=self._ignored, unit=self._unit)
            except DataError as error:
                advice = advice_of(error)
                if not advice.answers and advice.problem.startswith("Row "):
                    self._entries.problems[number] = advice.problem

    def _decimal_mark(self) -> str | None:
        columns = [self._columns[place] for role, place in self._positions.items() if role not in _LABELS]
        cells = {cell for column in columns if column.values.dtype.kind != "f" for cell in column.coded[1]}
        marks = marks_that_fit(cells)
        return marks if len(marks) == 1 else None

    def entry_named_in(self, complaint: str) -> int | None:
        """Return the entry of the row with which a column's complaint begins, if it is such a complaint."""
        name = complaint.partition(", column ")[0]
        row_name = self._columns[0].row
        return next((int(number) for row, number in enumerate(self._entries.of_rows) if row_name(row) == name), None)

    def as_asked(self, advice: Advice) -> Advice:
        """Return the advice with answers that add to the user's own arguments, and not to those made up here."""
        answers = [Answer(answer.meaning, self._own_arguments(answer)) for answer in advice.answers]
        return Advice(advice.problem, *answers, in_code=advice.in_code, in_form=advice.in_form)

    def _own_arguments(self, answer: Answer) -> dict[str, Any]:
        table = self._table
        arguments = dict(answer.arguments)
        if "columns" in arguments:
            added = {role: choice for role, choice in arguments["columns"].items() if self._is_new(role, choice)}
            arguments["columns"] = table.choices | added
        if "ignore" in arguments:
            arguments["ignore"] = [*table._ignored, *arguments["ignore"][len(self._ignored) :]]
        if "where" in arguments:
            arguments["where"] = table.where | arguments["where"]
        return arguments

    def _is_new(self, role: str, choice: Any) -> bool:
        return role not in self._choices or self._choices[role] != choice


def _roles_for_rates(table: Table, stated_unit: str | None) -> dict[str, Column]:
    """With a stated unit, one column holds the sizes, and the unit tells whether they are exposures or demands."""
    roles = {role: column for role, column in table.roles.items() if role != ROLE}
    if stated_unit is None:
        return roles
    wanted, other = ("demands", "exposure") if stated_unit == DEMAND else ("exposure", "demands")
    if other in roles:
        roles.setdefault(wanted, roles.pop(other))
    if "failures" not in roles:  # of handbooks alone, whose kind only a blank column of sizes can pass on
        roles.setdefault(wanted, table.roles[ROLE])
    return roles


def _emptied(column: Column) -> Column:
    return column.holding(np.full(len(column), "", dtype=object))


def _without_remarks_of(table: Table, evidence: RateEvidence) -> RateEvidence:
    """The notes and warnings about the whole table are said once, by the book."""
    notes = [note for note in evidence.notes if note not in (*table.notes, *table.warnings)]
    evidence._set_notes(notes, [warning for warning in evidence.warnings if warning not in table.warnings])
    return evidence
