"""Which rows of a data book's table belong to which entry."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....arrays import Booleans, Integers
from ....text import plural
from ...book import HEADINGS, Key
from ...checks import Column
from ...rates import RateEvidence
from ...reading.cells import is_broken
from ...reading.layout import is_total
from ...reading.table import Table

# Fewer blanks than these are more likely slips than a layout.
_FEWEST_BLANKS = 2
_LEAST_SHARE_OF_BLANKS = 0.25
_BLANK = "this is blank, so the row may be missing from another entry. Fill it in."
_BROKEN = "{} is a spreadsheet's error, so the row may be missing from another entry. Correct it."


@dataclass
class Entries:
    """The entries of a table, which are numbered in its order, and what has become of each so far.

    Attributes
    ----------
    keys : list
        Each entry's component and failure mode.
    of_rows : array of int
        The number of each row's entry.
    evidence, problems : dict
        By number: the entries that have been read, and why others cannot be.
    """

    keys: list[Key]
    of_rows: Integers
    evidence: dict[int, RateEvidence] = field(default_factory=dict)
    problems: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table) -> "Entries":
        _leave_out_totals(table)
        components, modes = (_labels(table, role) for role in HEADINGS)
        of_rows, keys = pd.factorize(pd.Series(list(zip(components, modes, strict=True))))
        entries = cls(list(keys), of_rows)
        if "component" in table.roles:
            entries._refuse_unnamed(table.roles["component"], components, np.zeros(len(table)))
        if "failure_mode" in table.roles:
            entries._refuse_unnamed(table.roles["failure_mode"], modes, components)
        return entries

    def _refuse_unnamed(self, column: Column, labels: Any, within: Any) -> None:
        """A component may have no failure modes, but then none of its rows names one."""
        is_named = pd.Series(labels != "")
        others_are_named = is_named.groupby(within).transform("any")
        self.refuse(column, (~is_named & others_are_named).to_numpy(), _BLANK)
        self.refuse(column, column.as_text().each(is_broken), _BROKEN)

    def refuse(self, column: Column, bad: Booleans, problem: str) -> None:
        """Set aside each entry that has a bad row, with the column's complaint of it."""
        for number in np.unique(self.of_rows[bad]).tolist():
            self.problems.setdefault(number, column.complaint(bad & (self.of_rows == number), problem))

    def open(self, numbers: Any) -> list[int]:
        """Return those of the entries that have not been set aside."""
        return [number for number in numbers if number not in self.problems]

    def outcomes(self) -> dict[Key, RateEvidence | str]:
        found: dict[int, RateEvidence | str] = {**self.evidence, **self.problems}
        return {key: found[number] for number, key in enumerate(self.keys)}


def fill_in_headings(table: Table) -> None:
    """Where a name stands only in the first of its rows, as in a printed book, give it to those below."""
    within = np.zeros(len(table))
    for role in HEADINGS:
        if role not in table.roles:
            continue
        column = table.roles[role]
        labels = column.as_text().values
        if _is_in_blocks(labels, within):
            labels = _filled_down(labels, within)
            table.substitute(column, column.holding(labels))
            table.notes.append(f"A blank in column {column.name!r} was read as the name above it.")
        within = labels


def _leave_out_totals(table: Table) -> None:
    """Leave out the rows that total an entry's other rows, as they would count its evidence twice."""
    if "source" not in table.roles:
        return
    is_a_total = pd.Series(table.roles["source"].each(is_total))
    headings = [_labels(table, role) for role in HEADINGS]
    has_only_totals = is_a_total.groupby(headings).transform("all")
    left_out = (is_a_total & ~has_only_totals).to_numpy()
    if left_out.any():
        table.notes.append(f"Left out {plural(int(left_out.sum()), 'row')} of totals.")
        table.keep_rows(~left_out)


def _labels(table: Table, role: str) -> Any:
    if role not in table.roles:
        return np.full(len(table), "", dtype=object)
    text = table.roles[role].as_text()
    labels = text.values.copy()
    is_sound = ~text.each(is_broken)
    labels[is_sound] = table.labels(text.rows(is_sound)).values
    return labels


def _is_in_blocks(labels: Any, within: Any) -> bool:
    is_named = labels != ""
    is_below_a_name = pd.Series(is_named).groupby(within).cummax().to_numpy()
    blanks = np.count_nonzero(is_below_a_name & ~is_named)
    repeats = is_named[1:] & (labels[1:] == labels[:-1]) & (within[1:] == within[:-1])
    return bool(blanks >= max(_FEWEST_BLANKS, _LEAST_SHARE_OF_BLANKS * labels.size) and not repeats.any())


def _filled_down(labels: Any, within: Any) -> Any:
    named_rows = pd.Series(np.where(labels != "", np.arange(labels.size), -1))
    latest = named_rows.groupby(within).cummax().to_numpy()
    return np.where(latest >= 0, labels[latest], "")
