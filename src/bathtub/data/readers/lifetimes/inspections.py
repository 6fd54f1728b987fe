"""What the user says of a test: that failures were found at inspections, and how many units it began with."""

from dataclasses import replace

import numpy as np

from ....arrays import Floats
from ....errors import DataError
from ....text import number, plural
from ...advice import Answer
from ...checks import Column
from ...reading.table import Table
from .statement import Lives, Statement

SINGLE = Answer("each unit was inspected only once, and may have failed at any time before", {"inspections": "single"})
SUCCESSIVE = Answer(
    "the same units were inspected at every time, and failed since the one before", {"inspections": "successive"}
)
EXACT_TIMES = Answer("the failures happened at those very times", {"inspections": "none"})


def previous_times(times: Floats) -> Floats:
    """For each time, the last one below it, or zero."""
    distinct = np.unique(np.append(times, 0.0))
    return distinct[np.maximum(np.searchsorted(distinct, times) - 1, 0)]


def at_inspections(table: Table, lives: Lives, inspections: str | None) -> Lives:
    """Widen the exact failures, if the user says that they were only found at their times."""
    if inspections in (None, "none"):
        return lives
    is_exact = lives.lower.values == lives.upper.values
    since = np.zeros(is_exact.size)
    if inspections == "successive":
        since = previous_times(lives.last_seen)
    table.notes.append(
        "A failure was read as lying between its time and the inspection before."
        if inspections == "successive"
        else "Read as single inspections: a failed unit failed at some time before its age."
    )
    if lives.entry is not None:
        since = np.maximum(since, lives.entry.values)
    return replace(lives, lower=lives.lower.holding(np.where(is_exact, since, lives.lower.values)))


def with_the_rest_of_the_sample(
    table: Table, lives: Lives, statement: Statement, last_time: float | None = None
) -> Lives:
    """Add the units that the table leaves out because they were still working at the end."""
    if statement.sample_size is None:
        return lives
    listed = lives.counts.sum()
    rest = statement.sample_size - listed
    if rest < 0:
        raise DataError(f"The table holds {plural(listed, 'unit')}, which is more than the size of the sample.")
    if rest == 0:
        return lives
    if lives.entry is not None or ("group" in table.roles and len(table.roles["group"].coded[1]) > 1):
        raise DataError(
            "The size of the sample does not say in which group, or from which age, the other units were observed. "
            "Give them rows of their own, or read one group at a time."
        )
    last_seen = float(lives.last_seen.max(initial=0)) if last_time is None else last_time
    end = last_seen if statement.last_age is None else statement.last_age
    if end < last_seen:
        raise DataError(f"The test cannot have ended at {number(end, 7)}: the table goes on to {number(last_seen, 7)}.")
    table.notes.append(f"The other {plural(rest, 'unit')} of the sample count as still working at {number(end, 7)}.")
    table_rows = np.arange(len(lives.lower)) if lives.table_rows is None else lives.table_rows
    return replace(
        lives,
        lower=Column(lives.lower.name, np.append(lives.lower.values, end)),
        upper=Column(lives.upper.name, np.append(lives.upper.values, np.inf)),
        count=np.append(lives.counts, rest),
        table_rows=np.append(table_rows, 0),
    )
