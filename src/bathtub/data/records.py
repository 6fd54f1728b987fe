"""What the validated types of data have in common."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Self

import pandas as pd

from ..arrays import Immutable


class Records(Immutable, ABC):
    """Rows that have been checked and cannot change.

    Attributes
    ----------
    notes : tuple of str
        What was assumed, left out or found doubtful in getting the rows.
    warnings : tuple of str
        Those of the notes that could change the meaning of the data. Every fit passes them on as its own.
    """

    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    _name: str | None = None  # of the file or the sample set that the rows came from

    def _named(self, name: str | None) -> Self:
        """The same rows, under the name by which a header or a report calls them."""
        named = copy.copy(self)
        named._set(_name=name)
        return named

    def _caption(self) -> str:
        """The name, if there is one, and the description."""
        return f"{self._name}: {self.describe()}" if self._name else self.describe()

    def _set_notes(self, notes: Iterable[str], warnings: Iterable[str]) -> None:
        warnings = tuple(dict.fromkeys(as_sentences(warnings)))
        notes = tuple(dict.fromkeys([*as_sentences(notes), *warnings]))
        self._set(notes=notes, warnings=warnings)

    @abstractmethod
    def to_dataframe(self) -> pd.DataFrame: ...

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    def _time_unit(self) -> str | None:
        """All that the rows need, beside their table, to be made again."""
        unit: str | None = vars(self)["unit"]
        return unit

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)) or (len(self), self._time_unit) != (len(other), other._time_unit):
            return False
        return self is other or bool(self.to_dataframe().equals(other.to_dataframe()))

    def __hash__(self) -> int:
        return len(self)

    def __repr__(self) -> str:
        lines = [f"<{self._heading()}: {self.describe()}>"]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join(lines)

    def _heading(self) -> str:
        return type(self).__name__


def as_sentences(notes: Iterable[str]) -> list[str]:
    """One sentence alone stands for a list of it."""
    return [notes] if isinstance(notes, str) else list(notes)
