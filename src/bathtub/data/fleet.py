"""Counts of failures by unit and age."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import positive
from ..arrays import Floats, Integers
from ..errors import DataError
from ..text import plural
from .checks import Column, label_column, numeric_column, require_amounts, require_counts
from .fleet_steps import AGES_TOO_HIGH, are_too_high_for_years, find_step, name_of_span, whole_row_exposure
from .fleet_subsystems import break_down, in_whole_cells
from .records import Records, as_sentences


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
        The share of the row that was observed, 1 by default; or the years observed; or any other measure of use.
    period : float, optional
        The length of a year in the unit of the ages, such as 12 for months. By default the ages are years.
    step : float, optional
        The span of age that one row covers. By default it is the gap between a unit's rows. Where those are
        irregular or over a year, the attribute is None, and a forecast of spares asks for it.
    subsystem : array_like, optional
        The subsystem that each row counts, for `add_subsystems`. A unit then has several rows at an age, with one
        exposure. They are added up, so the attributes and every fit are about the whole unit. A subsystem with no
        row there had no failure, and one with a missing count makes the whole unit unobserved at that age.
    notes, warnings : iterable of str, optional
        As for `Lifetimes`.

    Attributes
    ----------
    subsystems : tuple of str
        In order of appearance. It is empty if the failures are not told apart.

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
    period: float
    step: float | None
    subsystems: tuple[str, ...] = ()
    _by_subsystem: Floats  # by (cell, subsystem), if there are any
    _stated: dict[str, float]  # those of period and step that were given

    def __init__(
        self,
        type: ArrayLike | Column,
        unit: ArrayLike | Column,
        age: ArrayLike | Column,
        failures: ArrayLike | Column,
        exposure: ArrayLike | Column | None = None,
        *,
        period: float | None = None,
        step: float | None = None,
        subsystem: ArrayLike | Column | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        counts, notes = numeric_column("failures", failures), list(notes)
        size = counts.values.size
        types, units = label_column("type", type, size), label_column("unit", unit, size)
        ages = numeric_column("age", age, size)
        exposures = numeric_column("exposure", 1.0 if exposure is None else exposure, size)
        seen = ~np.isnan(counts.values) & ~((exposures.values == 0) & (counts.values == 0))
        reason = "with no count or no exposure"
        if subsystem is not None:
            seen = in_whole_cells(seen, units, ages)
            reason = "of the ages at which one of a unit's subsystems has no count or no exposure"
        if not seen.all():
            notes.append(f"Left out {plural(int((~seen).sum()), 'row')} {reason}, as unobserved.")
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
        if subsystem is None:
            units.refuse(rows.duplicated(["unit", "age"]), "unit {} has this age twice. Add the counts up in one row.")
        else:
            parts = break_down(label_column("subsystem", subsystem, size).rows(seen), units, ages, counts, exposures)
            types, units, ages, exposures = (c.rows(parts.first_rows) for c in (types, units, ages, exposures))
            counts = counts.holding(parts.counts.sum(axis=1))
            notes += parts.notes
            warnings = [*as_sentences(warnings), *parts.warnings]
            self._set(subsystems=parts.names, _by_subsystem=parts.counts)
        self._set(type=types.values, unit=units.values, age=ages.values)
        self._set(failures=counts.values, exposure=exposures.values)
        self._set_steps(period, step)
        self._set_notes(notes, warnings)
        if period is None and are_too_high_for_years(self.age):
            self._set_notes(notes, [*self.warnings, AGES_TOO_HIGH])

    def _set_steps(self, period: float | None, step: float | None) -> None:
        given = {"period": period, "step": step}
        stated = {name: positive(name, value) for name, value in given.items() if value is not None}
        period = stated.get("period", 1.0)
        step = stated.get("step") or find_step(pd.factorize(self.unit)[0], self.age, self.exposure, period)
        self._set(period=period, step=step, _stated=stated)

    @property
    def _steps(self) -> dict[str, Any]:
        """The arguments for some of these rows, which may be too few to show their own step."""
        return self._stated | {"step": self.step}

    @property
    def _whole_row_exposure(self) -> float | None:
        """None if the exposure measures use, or the step is unknown."""
        return None if self.step is None else whole_row_exposure(self.exposure, self.step / self.period)

    @property
    def _per_exposure(self) -> str:
        """What an exposure of 1 is, in words that follow a number of failures."""
        whole_row = self._whole_row_exposure
        if self.step is None or whole_row is None:
            return "a row" if (self.exposure == 1).all() else "per unit of exposure"
        years = self.step / self.period / whole_row
        name = name_of_span(years)
        return f"in {years:.3g} years" if name is None else f"a {name}"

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
        chosen = FleetCounts(*(column[rows] for column in columns), **self._steps, warnings=self.warnings)
        if self.subsystems:
            chosen._set(subsystems=self.subsystems, _by_subsystem=self._by_subsystem[rows])
        return chosen

    def to_dataframe(self, *, by_subsystem: bool = False) -> pd.DataFrame:
        """The rows as ``type, unit, age, failures, exposure``.

        With ``by_subsystem``, data that have subsystems give a row for each, and the further column ``subsystem``.
        """
        columns = {"type": self.type, "unit": self.unit, "age": self.age.astype(self.ages.dtype)}
        frame = pd.DataFrame(columns | {"failures": self.failures.astype(np.int64), "exposure": self.exposure})
        if not by_subsystem or not self.subsystems:
            return frame
        frame = frame.loc[frame.index.repeat(len(self.subsystems))].reset_index(drop=True)
        frame["failures"] = self._by_subsystem.ravel().astype(np.int64)
        frame["subsystem"] = np.tile(np.array(self.subsystems, dtype=object), len(self))
        return frame

    def describe(self) -> str:
        """How much was observed."""
        words = (
            f"{plural(self.failures.sum(), 'failure')} of {plural(len(self._type_of), 'unit')} of "
            f"{plural(len(self.types), 'type')}, in {plural(len(self), 'cell')}"
        )
        return f"{words} and {plural(len(self.subsystems), 'subsystem')}" if self.subsystems else words

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FleetCounts) or (self.period, self.step) != (other.period, other.step):
            return False
        if self.subsystems != other.subsystems:
            return False
        if self.subsystems and not np.array_equal(self._by_subsystem, other._by_subsystem):
            return False
        return super().__eq__(other)

    __hash__ = Records.__hash__

    def __len__(self) -> int:
        return self.age.size
