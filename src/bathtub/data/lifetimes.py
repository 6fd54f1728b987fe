"""Failure times, exact or censored."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats
from ..errors import DataError
from ..text import number, plural
from .checks import Column, label_column, numeric_column, require_amounts, without_rounding_error
from .records import Records, as_sentences


class Lifetimes(Records):
    """Times at which units failed or were last seen working.

    Every row is kept as the range ``(lower, upper]`` in which its units' lives ended: equal ends
    for an exact failure, an infinite ``upper`` for a suspension (right-censored), and a ``lower``
    of zero for a unit found failed at its first inspection (left-censored).

    Parameters
    ----------
    time : array_like
        Age at failure or at suspension, in any one unit.
    failed : array_like of bool, optional
        True or 1 for a failure, False or 0 for a suspension. By default every unit failed.
    count : array_like, optional
        The number of units in each row, 1 by default. Fractions act as weights.
    entry : array_like, optional
        The age at which each row's units came under observation (late entry, or left truncation). A unit that
        failed before that age would not be in the data. By default all were observed from new.
    group : array_like, optional
        Each row's vendor, design or other group, kept as text.
    mode : array_like, optional
        Each failure's mode, kept as text. It is empty for a suspension, and where the mode is unknown.
    unit : str, optional
        The unit of time, for axes and sentences.
    notes : iterable of str, optional
        What was assumed or left out in getting these data.
    warnings : iterable of str, optional
        Doubts about the meaning of these data. Every fit passes them on as its own.

    Examples
    --------
    >>> bathtub.Lifetimes([120, 340, 500], failed=[1, 1, 0], count=[1, 2, 7], unit="h")
    <Lifetimes in h: 10 units, 3 failed, 7 suspended>
    """

    lower: Floats
    upper: Floats
    count: Floats
    unit: str | None
    entry: Floats | None = None
    group: Any = None
    mode: Any = None

    def __init__(
        self,
        time: ArrayLike | Column,
        failed: ArrayLike | Column | None = None,
        count: ArrayLike | Column | None = None,
        *,
        entry: ArrayLike | Column | None = None,
        group: ArrayLike | Column | None = None,
        mode: ArrayLike | Column | None = None,
        unit: str | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        lower = upper = require_amounts(numeric_column("time", time), "time")
        if failed is not None:
            upper = np.where(_checked_status(numeric_column("failed", failed, lower.size)), lower, np.inf)
        self._store(lower, upper, count, entry, group, mode, unit, notes, warnings)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike | Column,
        upper: ArrayLike | Column,
        count: ArrayLike | Column | None = None,
        *,
        entry: ArrayLike | Column | None = None,
        group: ArrayLike | Column | None = None,
        mode: ArrayLike | Column | None = None,
        unit: str | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> Self:
        """Lifetimes known to have ended in ``(lower, upper]``.

        Parameters
        ----------
        lower : array_like
            The last age at which the unit was seen working. Zero, missing or ``-inf`` if it never was.
        upper : array_like
            The first age at which it was seen failed. Missing or ``inf`` if it never was.
        count, entry, group, mode, unit, notes, warnings
            As for `Lifetimes`. A unit that entered late was working then, so its ``lower`` is at least its entry.

        Examples
        --------
        >>> bathtub.Lifetimes.from_intervals([0, 100, 200], [100, 200, None], count=[2, 5, 13])
        <Lifetimes: 20 units, 7 failed (7 within intervals), 13 suspended>
        """
        starts = numeric_column("lower", lower)
        ends = numeric_column("upper", upper, starts.values.size)
        no_start = ~(starts.values > -np.inf)
        no_end = ~(ends.values < np.inf)
        starts.refuse(no_start & no_end, "both ends of the interval are missing. Give at least one.")
        first = require_amounts(starts.holding(np.where(no_start, 0.0, starts.values)), "time")
        last = np.fmin(ends.values, np.inf)  # NaN becomes infinite
        ends.refuse(last < first, "the interval ends at {}, before it starts. Correct or swap its ends.")
        self = cls.__new__(cls)
        self._store(first, last, count, entry, group, mode, unit, notes, warnings)
        return self

    def _store(
        self,
        lower: Floats,
        upper: Floats,
        count: ArrayLike | Column | None,
        entry: ArrayLike | Column | None,
        group: ArrayLike | Column | None,
        mode: ArrayLike | Column | None,
        unit: str | None,
        notes: Iterable[str],
        warnings: Iterable[str],
    ) -> None:
        notes = as_sentences(notes)
        size = lower.size
        rows: dict[str, Any] = {"lower": lower, "upper": upper, "count": np.ones(size)}
        if count is not None:
            counts = without_rounding_error(require_amounts(numeric_column("count", count, size), "count"))
            if (counts != np.round(counts)).any():
                notes.append("Some counts are not whole numbers; they act as weights.")
            rows["count"] = counts
        if entry is not None:
            rows["entry"] = _checked_entry(numeric_column("entry", entry, size), lower, upper)
            rows["lower"] = np.maximum(lower, rows["entry"])
        if group is not None:
            rows["group"] = label_column("group", group, size).values
        if mode is not None:
            rows["mode"] = np.where(upper < np.inf, label_column("mode", mode, size).values, "")
        if count is not None and not rows["count"].all():
            kept = rows["count"] > 0
            notes.append(f"Left out {plural(int((~kept).sum()), 'row')} with a count of zero.")
            rows = {name: values[kept] for name, values in rows.items()}
        if not rows["lower"].size:
            raise DataError("There are no units in the data. Give at least one time with a count above zero.")
        self._set(**rows, unit=unit or None)
        self._set_notes(notes, warnings)

    def subset(self, rows: Any) -> "Lifetimes":
        """The rows that a mask or a list of positions selects, with their entry ages, groups and modes.

        Examples
        --------
        >>> data = bathtub.Lifetimes([120, 340, 500], group=["Acme", "Borg", "Acme"])
        >>> data.subset(data.group == "Acme").time.tolist()
        [120.0, 500.0]
        """
        return self._copy(rows, self.unit, notes=())

    def _copy(self, rows: Any, unit: str | None, notes: Iterable[str], warnings: Iterable[str] = ()) -> "Lifetimes":
        extras = {name: values[rows] for name, values in self._optional_columns().items()}
        return Lifetimes.from_intervals(
            self.lower[rows],
            self.upper[rows],
            self.count[rows],
            **extras,
            unit=unit,
            notes=notes,
            warnings=[*self.warnings, *warnings],
        )

    def _optional_columns(self) -> dict[str, Any]:
        """Those of ``entry``, ``group`` and ``mode`` that the data have."""
        columns = {"entry": self.entry, "group": self.group, "mode": self.mode}
        return {name: values for name, values in columns.items() if values is not None}

    @property
    def failed(self) -> Booleans:
        """Whether each row's units are known to have failed, exactly or within an interval."""
        return self.upper < np.inf

    @cached_property
    def has_intervals(self) -> bool:
        """Whether any failure is left- or interval-censored."""
        return bool((self.failed & (self.lower < self.upper)).any())

    @property
    def time(self) -> Floats:
        """Each row's time of failure or suspension. Interval data have none."""
        if self.has_intervals:
            raise AttributeError("Interval data have no single time for each row; use .lower and .upper.")
        return self.lower

    @cached_property
    def units(self) -> float:
        """The number of units."""
        return float(self.count.sum())

    @cached_property
    def failures(self) -> float:
        """The number of units known to have failed."""
        return float(self.count @ self.failed)

    @cached_property
    def last_time(self) -> float:
        """The largest age at which any unit was observed."""
        if not self.has_intervals:
            return float(self.lower.max())
        return float(np.where(self.failed, self.upper, self.lower).max())

    @property
    def has_late_entry(self) -> bool:
        """Whether any unit came under observation at an age above zero."""
        return self.entry is not None and bool(self.entry.any())

    @property
    def groups(self) -> tuple[str, ...]:
        """The groups' labels, in order of appearance."""
        return _distinct_labels(self.group)

    @property
    def modes(self) -> tuple[str, ...]:
        """The failure modes' labels, in order of appearance."""
        return _distinct_labels(self.mode)

    def to_dataframe(self) -> pd.DataFrame:
        """The rows as ``time, failed, count``, or as ``lower, upper, count`` if there are intervals.

        The columns ``entry``, ``group`` and ``mode`` follow, if the data have them.
        """
        whole = (self.count == np.round(self.count)).all() and self.count.max() < 2**53
        count = self.count.astype(np.int64) if whole else self.count
        columns: dict[str, Any] = {"time": self.lower, "failed": self.failed}
        if self.has_intervals:
            columns = {"lower": self.lower, "upper": self.upper}
        return pd.DataFrame(columns | {"count": count} | self._optional_columns())

    def describe(self) -> str:
        """How many units there are and what became of them."""
        words = f"{plural(self.units, 'unit')}, {number(self.failures, 7)} failed"
        if self.has_intervals:
            words += f" ({number(self.count[self.failed & (self.lower < self.upper)].sum(), 7)} within intervals)"
        if not self.failed.all():
            words += f", {number(self.count[~self.failed].sum(), 7)} suspended"
        if self.entry is not None and self.has_late_entry:
            words += f", {number(self.count[self.entry > 0].sum(), 7)} entered late"
        if len(self.groups) > 1:
            words += f", {plural(len(self.groups), 'group')}"
        if len(self.modes) > 1:
            words += f", {plural(len(self.modes), 'failure mode')}"
        return words

    def __len__(self) -> int:
        return self.lower.size

    def _heading(self) -> str:
        return f"Lifetimes in {self.unit}" if self.unit else "Lifetimes"


def _checked_status(status: Column) -> Booleans:
    """Return whether each row failed."""
    failed: Booleans = status.values == 1
    is_status = failed | (status.values == 0)
    if not is_status.all():
        status.refuse(np.isnan(status.values), "the status is missing. Fill it in.")
        status.refuse(~is_status, "{} is not a status. Use 1 for a failure and 0 for a suspension.")
    return failed


def _checked_entry(entry: Column, lower: Floats, upper: Floats) -> Floats:
    ages = require_amounts(entry, "entry age")
    entry.refuse(
        (ages > 0) & (ages >= upper),
        "the unit entered at {}, which is not before its failure. Give the age at which its record begins.",
    )
    never_seen_working = (lower == 0) & (upper > 0) & (upper < np.inf)
    entry.refuse(
        (ages > lower) & ~never_seen_working,
        "the unit entered at {}, after it was last seen working. Count both ages from when it was new.",
    )
    return ages


def _distinct_labels(labels: Any) -> tuple[str, ...]:
    if labels is None:
        return ()
    return tuple(label for label in pd.unique(labels) if label)
