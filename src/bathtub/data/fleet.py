"""Counts of failures by unit and age."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Integers
from ..errors import DataError
from ..text import plural
from .checks import Column, label_column, numeric_column, require_amounts, require_counts
from .records import Records


class FleetCounts(Records):
    """One row for each age at which a unit was observed. An age with no row is unobserved, which is not zero.

    Parameters
    ----------
    type, unit : array_like
        Labels, kept as text. A unit belongs to one type.
    age : array_like
        Usually the year of service: 1 for the first.
    failures : array_like
        The count at that age. A row with a missing count is left out.
    exposure : array_like, optional
        The share of the year that was observed, 1 by default; or any other measure of use.
    notes, warnings : iterable of str, optional
        As for `Lifetimes`.

    Examples
    --------
    >>> bathtub.FleetCounts("tug", ["a", "a", "b"], [1, 2, 1], [3, 0, 5])
    <FleetCounts: 8 failures of 2 units of 1 type, in 3 cells>
    """

    type: Any
    unit: Any
    age: Floats
    failures: Floats
    exposure: Floats

    def __init__(
        self,
        type: ArrayLike | Column,
        unit: ArrayLike | Column,
        age: ArrayLike | Column,
        failures: ArrayLike | Column,
        exposure: ArrayLike | Column | None = None,
        *,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        counts, notes = numeric_column("failures", failures), list(notes)
        size = counts.values.size
        types, units = label_column("type", type, size), label_column("unit", unit, size)
        ages = numeric_column("age", age, size)
        exposures = numeric_column("exposure", 1.0 if exposure is None else exposure, size)
        seen = ~np.isnan(counts.values) & ~((exposures.values == 0) & (counts.values == 0))
        if not seen.all():
            notes.append(f"Left out {plural(int((~seen).sum()), 'row')} with no count or no exposure, as unobserved.")
        if not seen.any():
            raise DataError("There are no counts in the data. Give at least one, even if it is zero.")
        types, units, ages, counts, exposures = (c.rows(seen) for c in (types, units, ages, counts, exposures))
        for column in (types, units):
            column.refuse(column.values == "", "the label is missing. Fill it in.")
        require_amounts(ages, "age")
        counts = counts.holding(require_counts(counts))
        exposures.refuse(require_amounts(exposures, "exposure") == 0, "there are failures in no exposure. Correct it.")
        rows = pd.DataFrame({"type": types.values, "unit": units.values, "age": ages.values})
        units.refuse(
            rows["type"] != rows.groupby("unit")["type"].transform("first"),
            "unit {} has another type in an earlier row. Correct the type, or give each unit a label of its own.",
        )
        units.refuse(rows.duplicated(["unit", "age"]), "unit {} has this age twice. Add the counts up in one row.")
        self._set(type=types.values, unit=units.values, age=ages.values)
        self._set(failures=counts.values, exposure=exposures.values)
        self._set_notes(notes, warnings)

    @property
    def _time_unit(self) -> None:
        """An age counts periods of service, and ``unit`` is a member of the fleet."""

    @cached_property
    def _type_of(self) -> dict[str, str]:
        return dict(zip(self.unit, self.type, strict=True))

    @property
    def types(self) -> tuple[str, ...]:
        """The types, in order of appearance."""
        return tuple(dict.fromkeys(self._type_of.values()))

    @property
    def units(self) -> dict[str, str]:
        """Each unit's type, in order of appearance."""
        return dict(self._type_of)

    @property
    def ages(self) -> Floats | Integers:
        """Every whole age from the first to the last; or, if they are not whole numbers, those that occur."""
        ages = np.unique(self.age)
        if (ages != np.round(ages)).any():
            return ages
        return np.arange(ages[0], ages[-1] + 1).astype(int) if np.ptp(ages) <= 500 else ages.astype(int)

    def subset(self, rows: Any) -> "FleetCounts":
        """The rows that a mask or a list of positions selects."""
        columns = (self.type, self.unit, self.age, self.failures, self.exposure)
        return FleetCounts(*(column[rows] for column in columns), warnings=self.warnings)

    def to_dataframe(self) -> pd.DataFrame:
        """The rows as ``type, unit, age, failures, exposure``."""
        columns = {"type": self.type, "unit": self.unit, "age": self.age.astype(self.ages.dtype)}
        return pd.DataFrame(columns | {"failures": self.failures.astype(np.int64), "exposure": self.exposure})

    def describe(self) -> str:
        """How much was observed."""
        return (
            f"{plural(self.failures.sum(), 'failure')} of {plural(len(self._type_of), 'unit')} of "
            f"{plural(len(self.types), 'type')}, in {plural(len(self), 'cell')}"
        )

    def __len__(self) -> int:
        return self.age.size
