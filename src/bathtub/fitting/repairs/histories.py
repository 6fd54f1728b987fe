"""A repair log as the arrays that its analyses need: one set by unit, and one by failure."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Booleans, Floats, Integers
from ...data import RepairLog

_DAY = np.timedelta64(1, "D")


class Histories:
    """When each unit was observed, and when it failed.

    Attributes
    ----------
    labels, start, end, counts, type_index, days_absent, in_service : arrays, by unit
        ``days_absent`` runs from the end of a record to that of the log. ``in_service`` is False for a unit that is
        taken to have been retired.
    owner, time, weight : arrays, by unit and age of failure
        The unit's position, the age, and the number of its failures at that age. They are in order of unit and age.
    """

    def __init__(self, log: RepairLog) -> None:
        which, labels = pd.factorize(log.unit)
        first_rows = np.unique(which, return_index=True)[1]
        self.labels = np.asarray(labels)
        self.is_dated = log.in_service is not None
        self.start: Floats = log.start[first_rows]
        # Only a log of dates can have equal ends, and that record is one day long.
        self.end: Floats = np.where(log.end > log.start, log.end, log.start + 1)[first_rows]
        types = np.zeros(first_rows.size) if log.type is None else log.type[first_rows]
        self.type_index: Integers = pd.factorize(types)[0]
        self.days_absent = _days_absent(log, first_rows)
        self.in_service = _still_in_service(self.days_absent)

        rows = np.flatnonzero(log.failures > 0)
        is_new = np.ones(rows.size, dtype=bool)
        is_new[1:] = (np.diff(which[rows]) != 0) | (np.diff(log.time[rows]) != 0)
        self.owner: Integers = which[rows[is_new]]
        self.time: Floats = log.time[rows[is_new]]
        self.weight: Floats = np.bincount(np.cumsum(is_new) - 1, log.failures[rows]).astype(float)
        self.counts = self.by_unit(self.weight)

    @property
    def units(self) -> int:
        return self.start.size

    @property
    def failures(self) -> float:
        return float(self.weight.sum())

    @property
    def oldest(self) -> float:
        return float(self.end.max())

    @property
    def lengths(self) -> Floats:
        return self.end - self.start

    def by_unit(self, values: Floats) -> Floats:
        """Return each unit's sum of a value that is given by failure."""
        return np.bincount(self.owner, values, self.units).astype(float)

    @cached_property
    def is_first(self) -> Booleans:
        """Whether each failure is the first of its unit's record."""
        return np.append(True, self.owner[1:] != self.owner[:-1])

    @cached_property
    def free_weight(self) -> Floats:
        """The weights, less one for a failure that ends its record. Where that one lies is not left to chance."""
        return np.asarray(self.weight - (self.time == self.end[self.owner]))

    @property
    def ending_in_failure(self) -> int:
        """How many records stop at a failure."""
        return int((self.weight - self.free_weight).sum())

    @cached_property
    def positive_time(self) -> Floats:
        """The ages, with a zero moved to half a day or to half the next age, as the power law needs their logs."""
        first = 1.0 if self.is_dated else self.time[self.time > 0].min(initial=self.oldest)
        return np.where(self.time > 0, self.time, np.minimum(first, self.end[self.owner]) / 2)

    @cached_property
    def spans(self) -> tuple[Floats, Floats]:
        """The starts and the ends of the stretches of age in which some unit was observed."""
        order = np.argsort(self.start)
        starts = self.start[order]
        reached = np.maximum.accumulate(self.end[order])
        follows_gap = starts[1:] > reached[:-1]
        return starts[np.append(True, follows_gap)], reached[np.append(follows_gap, True)]

    def observed_by(self, ages: Floats) -> Floats:
        """Return how much of the life up to each age was observed in some unit."""
        starts, ends = self.spans
        totals = np.cumsum(ends - starts)
        corners = np.column_stack([starts, ends]).ravel()
        return np.asarray(np.interp(ages, corners, np.column_stack([totals - (ends - starts), totals]).ravel()))


def _days_absent(log: RepairLog, first_rows: Integers) -> Floats:
    if log.in_service is None:
        return np.zeros(first_rows.size)
    born = log.in_service[first_rows]
    closing = (born - born.min()) / _DAY + log.end[first_rows]
    return np.asarray(closing.max() - closing)


def _still_in_service(days_absent: Floats) -> Booleans:
    """Only dates can show a retirement: a record that ends before the day on which the log as a whole does."""
    is_current = days_absent < 1
    # If no two records end together, the ends are more likely the dates of last reports than of retirements.
    return is_current if is_current.sum() > 1 else np.ones_like(is_current)
