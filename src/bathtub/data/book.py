"""The evidence of a data book: that on a rate for each of many components and failure modes."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TypeAlias

import pandas as pd

from ..errors import DataError
from ..text import plural
from .checks import as_label
from .rates import RateEvidence
from .records import Records, as_sentences

Key: TypeAlias = tuple[str, str]  # a component and a failure mode, of which either may be empty

HEADINGS = ("component", "failure_mode")
DEMAND = "demand"  # stands for the unit of an entry that is per demand
_PROBLEMS_QUOTED = 3


def entry_name(key: Key) -> str:
    """Return what a table, a chart or a sentence calls the entry."""
    return ", ".join(filter(None, key)) or "Unnamed entry"


def unit_of(evidence: RateEvidence) -> str:
    """Return "demand", or the unit of the exposure, which is empty if it is not known."""
    return DEMAND if evidence.per_demand else evidence.unit or ""


class BookEvidence(Records):
    """The entries of a data book, as `read_data_book` returns them. Its length is their number.

    Parameters
    ----------
    entries : mapping
        For each ``(component, failure_mode)``, its `RateEvidence`. For an entry whose rows could not be read, a
        sentence that says why stands in its place.
    notes, warnings : iterable of str, optional
        About the whole table, as for `Lifetimes`. Those about one entry belong to its evidence.

    Examples
    --------
    >>> pumps = bathtub.RateEvidence(["ours", "sister"], failures=[0, 3], demands=[250, 1100])
    >>> bathtub.BookEvidence({("Pump", "fails to start"): pumps})
    <BookEvidence: 1 entry from 2 rows>
    """

    unit: str | None  # of the exposures, if they all have the same
    _entries: dict[Key, RateEvidence | str]

    def __init__(
        self, entries: Mapping[Key, RateEvidence | str], *, notes: Iterable[str] = (), warnings: Iterable[str] = ()
    ) -> None:
        self._set(_entries=_checked(entries))
        if not self.readable:
            raise DataError("A data book needs the evidence of at least one entry.")
        units = {evidence.unit for evidence in self.readable.values() if not evidence.per_demand}
        self._set(unit=units.pop() if len(units) == 1 else None)
        self._set_notes(notes, [*as_sentences(warnings), *self._warnings_of_unreadable()])

    @property
    def entries(self) -> Mapping[Key, RateEvidence | str]:
        """Each entry's evidence, or else why it could not be read, in the order of the table."""
        return MappingProxyType(self._entries)

    @property
    def readable(self) -> dict[Key, RateEvidence]:
        """The entries that have evidence."""
        return {key: entry for key, entry in self._entries.items() if isinstance(entry, RateEvidence)}

    @property
    def _problems(self) -> dict[Key, str]:
        return {key: entry for key, entry in self._entries.items() if isinstance(entry, str)}

    def _warnings_of_unreadable(self) -> list[str]:
        problems = self._problems
        if not problems:
            return []
        sentences = [f"Left out {count_entries(len(problems))} that could not be read."]
        sentences += [f"{entry_name(key)}: {problems[key]}" for key in list(problems)[:_PROBLEMS_QUOTED]]
        if len(problems) > _PROBLEMS_QUOTED:
            sentences.append("The book lists the others.")
        return [" ".join(sentences)]

    def to_dataframe(self) -> pd.DataFrame:
        """The rows of the readable entries: ``component, failure_mode``, then the columns of a `RateEvidence`.

        A heading that no entry has is left out. ``exposure_unit`` is added if the rows alone would not tell the units.
        """
        return self._rows.copy()

    @cached_property
    def _rows(self) -> pd.DataFrame:
        readable = self.readable
        tables = {key: evidence.to_dataframe() for key, evidence in readable.items()}
        rows = pd.concat(tables, names=[*HEADINGS, None]).reset_index(list(HEADINGS)).reset_index(drop=True)
        if self._needs_units():
            rows["exposure_unit"] = [unit_of(evidence) for evidence in readable.values() for _ in range(len(evidence))]
        return rows.drop(columns=[name for name in HEADINGS if (rows[name] == "").all()])

    def _needs_units(self) -> bool:
        """Whether the exposures have several units, or an entry has no record to show that it is per demand."""
        every = self.readable.values()
        units = {unit_of(evidence) for evidence in every}
        if len(units - {DEMAND}) > 1:
            return True
        return len(units) > 1 and any(lacks_records(evidence) for evidence in every)

    def describe(self) -> str:
        """How many entries there are."""
        rows = sum(map(len, self.readable.values()))
        text = f"{count_entries(len(self.readable))} from {plural(rows, 'row')}"
        return f"{text}, and {len(self._problems)} unreadable" if self._problems else text

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BookEvidence):
            return False
        return self is other or list(self._entries.items()) == list(other._entries.items())

    def __hash__(self) -> int:
        return len(self)


def lacks_records(evidence: RateEvidence) -> bool:
    """Return whether no source gives an exposure or a number of demands."""
    return bool(pd.isna(evidence.size).all())


def count_entries(count: int) -> str:
    return f"{count} {'entry' if count == 1 else 'entries'}"


def _checked(entries: object) -> dict[Key, RateEvidence | str]:
    if not isinstance(entries, Mapping):
        raise DataError("entries must map each (component, failure_mode) to its RateEvidence.")
    checked: dict[Key, RateEvidence | str] = {}
    for given, entry in entries.items():
        if not isinstance(given, tuple) or len(given) != len(HEADINGS):
            raise DataError(f"An entry is named by a pair (component, failure_mode), and not by {given!r}.")
        key = (as_label(given[0]), as_label(given[1]))
        if key in checked:
            raise DataError(f"The entry {entry_name(key)!r} is named twice. Rename one.")
        if not isinstance(entry, RateEvidence | str):
            raise DataError(f"The entry {entry_name(key)!r} must be a RateEvidence, not a {type(entry).__name__}.")
        checked[key] = entry
    return checked
