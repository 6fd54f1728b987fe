"""The failures of units that are repaired and go on working."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats, Integers
from ..errors import DataError
from ..text import plural
from .advice import Answer
from .checks import Column, label_column, numeric_column, require_amounts, require_counts
from .lifetimes import Lifetimes
from .records import Records, as_sentences

Values = ArrayLike | Column | None


class RepairLog(Records):
    """One row an event, with the ages between which its unit was observed.

    The rows are kept in order of unit and time. A unit with no event has one row, with no time.

    Parameters
    ----------
    unit : array_like
        Labels, kept as text.
    time : array_like
        The unit's age at the event: a clock that runs on through its repairs.
    failures : array_like, optional
        The number of failures in each row. By default it is 1 wherever there is a time.
    end : array_like, optional
        The age at which each unit's record ends. By default it is the time of the unit's last row with 0 failures.
    start : array_like, optional
        The age at which each unit's record begins, 0 by default.
    planned : array_like of bool, optional
        True for a planned renewal, which is no failure but ends a gap.
    type : array_like, optional
        Each unit's type, kept as text.
    in_service : array_like of dates, optional
        The date from which each unit's times are counted. They are then in days.
    from_new : bool, optional
        False if the times are counted from the start of the records, at which the units' ages are unknown.
    time_unit : str, optional
    notes, warnings : iterable of str, optional
        As for `Lifetimes`.

    Examples
    --------
    >>> log = bathtub.RepairLog(["A", "A", "B"], [120, 410, None], end=[700, 700, 650], time_unit="h")
    >>> log
    <RepairLog in h: 2 failures of 2 units>
    >>> log.gaps().time.tolist()
    [120.0, 290.0, 290.0, 650.0]
    """

    unit: Any
    time: Floats
    failures: Floats
    planned: Booleans
    start: Floats
    end: Floats
    type: Any
    in_service: Any
    from_new: bool
    time_unit: str | None
    _source_rows: Integers  # where each row stood among those that were given, or in the table that was read

    def __init__(
        self,
        unit: ArrayLike | Column,
        time: ArrayLike | Column,
        failures: Values = None,
        end: Values = None,
        *,
        start: Values = None,
        planned: Values = None,
        type: Values = None,
        in_service: Values = None,
        from_new: ArrayLike = True,
        time_unit: str | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        times = numeric_column("time", time)
        size = len(times)
        if not size:
            raise DataError("There are no units in the log.")
        units = label_column("unit", unit, size)
        units.refuse(units.values == "", "the unit is missing. Fill it in.")
        which = units.coded[0]
        has_time = ~np.isnan(times.values)
        require_amounts(times.rows(has_time), "time")
        counts = _counts(times, failures)
        is_planned = has_time & (counts == 0) & (numeric_column("planned", _or(planned, 0), size).values == 1)

        starts = for_each_unit(numeric_column("start", _or(start, 0.0), size), which, needed=False)
        starts = starts.holding(require_amounts(starts.holding(np.nan_to_num(starts.values, posinf=np.inf)), "age"))
        if end is None:
            ends = times.holding(closing_times(np.where((counts == 0) & ~is_planned, times.values, np.nan), which))
            units.refuse(np.isnan(ends.values), "unit {} has no row with 0 events to end its record.")
        else:
            ends = for_each_unit(numeric_column("end", end, size), which)
        require_amounts(ends, "age")
        # A log of dates counts its last day in full, so a record of one day has equal ends.
        is_unobserved = ends.values <= starts.values if in_service is None else ends.values < starts.values
        units.refuse(is_unobserved, "unit {} is observed for no time. Correct its start and end.")
        is_outside = (times.values < starts.values) | (times.values > ends.values)
        times.refuse(
            (counts > 0) & is_outside, "{} lies outside the time for which the unit was observed. Correct one of them."
        )

        is_event = (counts > 0) | (is_planned & ~is_outside)
        kept = _rows_to_keep(which, times.values, is_event)
        self._set(
            unit=units.values[kept],
            time=np.where(is_event, times.values, np.nan)[kept],
            failures=counts[kept],
            planned=(is_planned & is_event)[kept],
            start=starts.values[kept],
            end=ends.values[kept],
            type=None if type is None else for_each_unit(label_column("type", type, size), which).values[kept],
            in_service=None if in_service is None else for_each_unit(_dates(in_service, size), which).values[kept],
            from_new=bool(np.all(from_new)),
            time_unit=(time_unit or None) if in_service is None else "days",
            _source_rows=kept,
        )
        self._set_notes(as_sentences(notes), warnings)

    @property
    def _time_unit(self) -> str | None:
        return self.time_unit

    @property
    def units(self) -> tuple[str, ...]:
        """The units' labels, in order of appearance."""
        return tuple(pd.unique(self.unit))

    def subset(self, rows: Any) -> "RepairLog":
        """The rows that a mask or a list of positions selects. A unit with none of them is left out."""
        columns = {name: values.to_numpy() for name, values in self.to_dataframe().iloc[rows].items()}
        return RepairLog(**columns, time_unit=self.time_unit, warnings=self.warnings)

    def gaps(self, *, planned_renews: bool = True) -> Lifetimes:
        """The times between failures, as the lives of parts that each repair makes as good as new.

        The time from a unit's last event to the end of its record is a suspension. Where a record does not begin
        with a new unit, the time before its first event is left out, as nobody knows when that life began.
        The units' types become groups.

        Parameters
        ----------
        planned_renews : bool
            Whether planned work also makes the unit as good as new, and so ends a life as a suspension.
        """
        notes = [*self.notes, "These are times between failures, which assumes that each repair renews the unit."]
        last_rows = np.flatnonzero(np.append(self.unit[1:] != self.unit[:-1], True))
        events = np.flatnonzero((self.failures > 0) | (self.planned & planned_renews))
        if planned_renews and self.planned.any():
            notes.append("Planned work was taken to renew the unit too, so it ends a life as a suspension.")

        # Each unit's events and then the end of its record, in order. At one age, a failure comes first.
        rows = np.concatenate([events, last_rows])
        times = np.concatenate([self.time[events], self.end[last_rows]])
        failed = np.concatenate([self.failures[events] > 0, np.zeros(last_rows.size, dtype=bool)])
        which = pd.factorize(self.unit)[0][rows]
        order = np.lexsort((~failed, times, which))
        rows, times, failed, which = rows[order], times[order], failed[order], which[order]

        lengths, is_first = gaps_between(times, which)
        began_unseen = is_first & ((self.start[rows] > 0) | (not self.from_new))
        if began_unseen.any():
            units = plural(int(began_unseen.sum()), "unit")
            notes.append(f"Left out the time before the first event of {units} whose record does not begin when new.")
        kept = ~began_unseen & (lengths > 0)
        if together := int(self.failures.sum() - (failed & (kept | began_unseen)).sum()):
            notes.append(f"Left out {plural(together, 'failure')} with no time since the one before.")
        if not kept.any():
            raise DataError("The log holds no time between two events of one unit, nor any time since an event.")
        group = None if self.type is None else self.type[rows[kept]]
        return Lifetimes(
            lengths[kept], failed[kept], group=group, unit=self.time_unit, notes=notes, warnings=self.warnings
        )

    def to_dataframe(self) -> pd.DataFrame:
        """The rows as ``unit, time, failures, start, end``; then ``planned, type, in_service, from_new`` if used."""
        columns = {"unit": self.unit, "time": self.time, "failures": self.failures.astype(np.int64)}
        columns |= {"start": self.start, "end": self.end}
        if self.planned.any():
            columns["planned"] = self.planned
        if self.type is not None:
            columns["type"] = self.type
        if self.in_service is not None:
            columns["in_service"] = self.in_service
        if not self.from_new:
            columns["from_new"] = False
        return pd.DataFrame(columns)

    def describe(self) -> str:
        """How much was observed."""
        words = f"{plural(self.failures.sum(), 'failure')} of {plural(len(self.units), 'unit')}"
        if self.planned.any():
            words += f", and {plural(int(self.planned.sum()), 'planned job')}"
        return words

    def __len__(self) -> int:
        return self.time.size

    def _heading(self) -> str:
        return f"RepairLog in {self.time_unit}" if self.time_unit else "RepairLog"


def _or(values: Values, default: float) -> ArrayLike | Column:
    return default if values is None else values


def _counts(times: Column, failures: Values) -> Floats:
    no_time = np.isnan(times.values)
    if failures is None:
        return np.where(no_time, 0.0, 1.0)
    column = numeric_column("failures", failures, len(times))
    counts = require_counts(column.holding(np.where(no_time & np.isnan(column.values), 0.0, column.values)))
    times.refuse(no_time & (counts > 0), "the row has failures but no time. Fill it in.")
    return counts


def _dates(values: ArrayLike | Column, size: int) -> Column:
    if isinstance(values, Column):
        return values
    try:
        dates = np.broadcast_to(np.asarray(values, dtype="M8[s]"), size)
    except (TypeError, ValueError):
        raise DataError(f"'in_service' must be one date such as '2021-03-25', or a flat list of {size}.") from None
    return Column("in_service", dates)


def _rows_to_keep(which: Integers, times: Floats, is_event: Booleans) -> Integers:
    """The events, and one row for each unit that has none, in order of unit and time."""
    kept = is_event.copy()
    first_rows = np.unique(which, return_index=True)[1]
    kept[first_rows[np.bincount(which, is_event) == 0]] = True
    order = np.lexsort((times, which))
    return order[kept[order]]


def gaps_between(times: Floats, which: Integers) -> tuple[Floats, Booleans]:
    """For rows in order of unit and time: the time since the unit's row before, and whether the row is its first."""
    is_first = np.append(True, which[1:] != which[:-1])
    return times - np.where(is_first, 0, np.roll(times, 1)), is_first


def closing_times(times: Floats, which: Integers) -> Floats:
    """In every row, the largest of its unit's times. It is NaN for a unit that has none."""
    return np.asarray(pd.Series(times).groupby(which).transform("max"))


def for_each_unit(column: Column, which: Integers, *answers: Answer, needed: bool = True) -> Column:
    """A fact about a unit, which may stand in any or all of its rows, in all of them."""
    blank = column.values == "" if column.values.dtype.kind == "O" else np.isnan(column.values)
    rows = np.arange(which.size)
    first_filled = np.full(which.max() + 1, -1)
    first_filled[which[~blank][::-1]] = rows[~blank][::-1]
    source = first_filled[which]
    column.refuse(needed & (source < 0), "this is missing for the unit. Fill it in.")
    values = column.values[np.where(source < 0, rows, source)]
    column.refuse(~blank & (values != column.values), "{} differs from the unit's earlier row. Correct one.", *answers)
    return column.holding(values)
