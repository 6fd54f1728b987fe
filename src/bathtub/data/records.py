"""What the validated types of data have in common."""

from abc import ABC, abstractmethod

import pandas as pd

from ..arrays import Immutable


class Records(Immutable, ABC):
    """Rows that have been checked and cannot change. ``notes`` lists what was assumed or left out in getting them."""

    notes: tuple[str, ...]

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
        return f"<{type(self).__name__}: {self.describe()}>"
