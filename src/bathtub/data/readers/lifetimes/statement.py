"""What the user has stated of a table of lifetimes, and what the reader makes of the table's rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....arguments import choice, positive
from ....arrays import Booleans, Floats, Integers
from ...checks import Column
from ...reading.table import Table
from ..opening import as_age
from ..status import Codes

INSPECTIONS = ("single", "successive", "none")
STATUS_ROLES = ("failed", "censored")


@dataclass(frozen=True)
class Statement:
    """The arguments of `read_lifetimes` that say what the table means."""

    codes: Codes
    unit: str | None
    day_first: bool | None
    observed_from: object
    observed_until: object
    sample_size: float | None
    inspections: str | None
    cumulative: bool | None
    gaps: bool | None

    def __post_init__(self) -> None:
        if self.inspections is not None:
            choice("inspections", self.inspections, INSPECTIONS)
        if self.sample_size is not None:
            positive("sample_size", self.sample_size)

    @property
    def first_age(self) -> float | None:
        """``observed_from``, if it is an age and no date."""
        return as_age(self.observed_from)

    @property
    def last_age(self) -> float | None:
        """``observed_until``, if it is an age and no date."""
        return as_age(self.observed_until)


@dataclass(frozen=True)
class Lives:
    """Rows that ended in ``(lower, upper]``, before they are checked as `Lifetimes`.

    Attributes
    ----------
    table_rows : array of int, optional
        The table's row from which each one comes. None if they are the table's rows themselves.
    """

    lower: Column
    upper: Column
    count: Column | Floats | None = None
    entry: Column | None = None
    table_rows: Integers | None = None
    unit: str | None = None

    @cached_property
    def failed(self) -> Booleans:
        return np.asarray(self.upper.values < np.inf)

    @cached_property
    def last_seen(self) -> Floats:
        """The last age that each row mentions."""
        return np.where(self.failed, self.upper.values, self.lower.values)

    @property
    def has_intervals(self) -> bool:
        return bool((self.failed & (self.lower.values < self.upper.values)).any())

    @cached_property
    def counts(self) -> Floats:
        if self.count is None:
            return np.ones(len(self.lower))
        return np.asarray(self.count.values if isinstance(self.count, Column) else self.count)

    def rows(self, chosen: Booleans | Integers) -> "Lives":
        table_rows = np.arange(len(self.lower)) if self.table_rows is None else self.table_rows
        return Lives(
            self.lower.rows(chosen),
            self.upper.rows(chosen),
            self.count.rows(chosen) if isinstance(self.count, Column) else self.counts[chosen],
            None if self.entry is None else self.entry.rows(chosen),
            table_rows[chosen],
            self.unit,
        )


def status_role(table: Table) -> str | None:
    return next((role for role in STATUS_ROLES if role in table.roles), None)


def status_column(table: Table) -> Column:
    """For a table that has a status."""
    role = status_role(table)
    assert role is not None
    return table.roles[role]
