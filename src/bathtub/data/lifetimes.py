"""Failure times, exact or censored."""

from collections.abc import Iterable
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats
from ..errors import DataError
from ..text import number, plural
from .checks import Column, numeric_column, require_amounts
from .records import Records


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
    unit : str, optional
        The unit of time, for axes and sentences.
    notes : iterable of str, optional
        What was assumed or left out in getting these data.

    Examples
    --------
    >>> bathtub.Lifetimes([120, 340, 500], failed=[1, 1, 0], count=[1, 2, 7], unit="h")
    <Lifetimes in h: 10 units, 3 failed, 7 suspended>
    """

    lower: Floats
    upper: Floats
    count: Floats
    unit: str | None

    def __init__(
        self,
        time: ArrayLike | Column,
        failed: ArrayLike | Column | None = None,
        count: ArrayLike | Column | None = None,
        *,
        unit: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        lower = upper = require_amounts(numeric_column("time", time), "time")
        if failed is not None:
            status = numeric_column("failed", failed, lower.size)
            status.refuse(np.isnan(status.values), "the status is missing. Fill it in or remove the row.")
            status.refuse(
                (status.values != 0) & (status.values != 1),
                "{} is not a status. Use 1 for a failure and 0 for a suspension.",
            )
            upper = np.where(status.values == 1, lower, np.inf)
        self._store(lower, upper, count, unit, notes)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike | Column,
        upper: ArrayLike | Column,
        count: ArrayLike | Column | None = None,
        *,
        unit: str | None = None,
        notes: Iterable[str] = (),
    ) -> Self:
        """Lifetimes known to have ended in ``(lower, upper]``.

        Parameters
        ----------
        lower : array_like
            The last age at which the unit was seen working. Zero, missing or ``-inf`` if it never was.
        upper : array_like
            The first age at which it was seen failed. Missing or ``inf`` if it never was.
        count, unit, notes
            As for `Lifetimes`.

        Examples
        --------
        >>> bathtub.Lifetimes.from_intervals([0, 100, 200], [100, 200, None], count=[2, 5, 13])
        <Lifetimes: 20 units, 7 failed (7 within intervals), 13 suspended>
        """
        starts = numeric_column("lower", lower)
        ends = numeric_column("upper", upper, starts.values.size)
        no_start = np.isnan(starts.values) | np.isneginf(starts.values)
        no_end = np.isnan(ends.values) | np.isposinf(ends.values)
        starts.refuse(no_start & no_end, "both ends of the interval are missing. Give one or remove the row.")
        first = require_amounts(starts.holding(np.where(no_start, 0.0, starts.values)), "time")
        last = np.where(no_end, np.inf, ends.values)
        ends.refuse(last < first, "the interval ends at {}, before it starts. Correct or swap its ends.")
        self = cls.__new__(cls)
        self._store(first, last, count, unit, notes)
        return self

    def _store(
        self,
        lower: Floats,
        upper: Floats,
        count: ArrayLike | Column | None,
        unit: str | None,
        notes: Iterable[str],
    ) -> None:
        notes = [notes] if isinstance(notes, str) else list(notes)
        counts = np.ones(lower.size)
        if count is not None:
            counts = require_amounts(numeric_column("count", count, lower.size), "count")
            if (counts != np.round(counts)).any():
                notes.append("Some counts are not whole numbers; they act as weights.")
            if not counts.all():
                kept = counts > 0
                notes.append(f"Left out {plural(int((~kept).sum()), 'row')} with a count of zero.")
                lower, upper, counts = lower[kept], upper[kept], counts[kept]
        if not lower.size:
            raise DataError("There are no units in the data. Give at least one time with a count above zero.")
        self._set(lower=lower, upper=upper, count=counts, unit=unit or None, notes=tuple(dict.fromkeys(notes)))

    @property
    def failed(self) -> Booleans:
        """Whether each row's units are known to have failed, exactly or within an interval."""
        return self.upper < np.inf

    @property
    def has_intervals(self) -> bool:
        """Whether any failure is left- or interval-censored."""
        return bool((self.failed & (self.lower < self.upper)).any())

    @property
    def time(self) -> Floats:
        """Each row's time of failure or suspension. Interval data have none."""
        if self.has_intervals:
            raise AttributeError("Interval data have no single time for each row; use .lower and .upper.")
        return self.lower

    @property
    def units(self) -> float:
        """The number of units."""
        return float(self.count.sum())

    @property
    def failures(self) -> float:
        """The number of units known to have failed."""
        return float(self.count @ self.failed)

    @property
    def last_time(self) -> float:
        """The largest age at which any unit was observed."""
        return float(np.where(self.failed, self.upper, self.lower).max())

    def to_dataframe(self) -> pd.DataFrame:
        """The rows as ``time, failed, count``, or as ``lower, upper, count`` if there are intervals."""
        whole = (self.count == np.round(self.count)).all() and self.count.max() < 2**53
        count = self.count.astype(np.int64) if whole else self.count
        if self.has_intervals:
            return pd.DataFrame({"lower": self.lower, "upper": self.upper, "count": count})
        return pd.DataFrame({"time": self.lower, "failed": self.failed, "count": count})

    def describe(self) -> str:
        """How many units there are and what became of them."""
        words = f"{plural(self.units, 'unit')}, {number(self.failures, 7)} failed"
        if self.has_intervals:
            words += f" ({number(self.count[self.failed & (self.lower < self.upper)].sum(), 7)} within intervals)"
        if not self.failed.all():
            words += f", {number(self.count[~self.failed].sum(), 7)} suspended"
        return words

    def __len__(self) -> int:
        return self.lower.size

    def __repr__(self) -> str:
        return f"<Lifetimes{f' in {self.unit}' if self.unit else ''}: {self.describe()}>"
