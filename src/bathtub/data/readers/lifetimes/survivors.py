"""Signs that a table with no status has survivors after all."""

import re

import numpy as np

from ....text import number, plural
from ...advice import Answer
from ...reading.table import Table
from ..words import meaning_of
from .statement import STATUS_ROLES, Lives, Statement

_UNITS_ON_TEST = re.compile(
    r"\bn ?= ?(\d+)|(\d+) (?:units|parts|items|specimens|samples|devices|pieces|components)\b", re.IGNORECASE
)
_FEWEST_TIES = 3


def doubt_missing_survivors(table: Table, lives: Lives, statement: Statement) -> None:
    """A table with no survivors may have left them to its title, or to another sheet."""
    if statement.sample_size is not None or not table.is_open(*STATUS_ROLES) or not lives.failed.all():
        return
    all_failed = Answer("all units failed", table.choosing(failed=None))
    sizes = [int(found[1] or found[2]) for found in _UNITS_ON_TEST.finditer(table.title)]
    if sizes and sizes[0] > lives.counts.sum():
        table.warn(
            f"The text above the table speaks of {sizes[0]} units, but its rows hold {number(lives.counts.sum(), 7)}.",
            Answer("the others were still working at the last time in the table", {"sample_size": sizes[0]}),
            Answer("the others worked until a later age", {"sample_size": sizes[0], "observed_until": ...}),
            all_failed,
        )
    elif "count" in table.roles and "count" not in table.choices and "fail" in table.roles["count"].name.casefold():
        table.warn(
            f"Column {table.roles['count'].name!r} counts failures, but the table does not say that no unit survived.",
            Answer("you know the number of units at the start", {"sample_size": ...}),
            all_failed,
        )
    elif sheets := [name for name in table.sheet_names if meaning_of(name.rstrip("sS")) == "working"]:
        table.warn(
            f"Every row was read as a failure, but the workbook has a sheet {sheets[0]!r}. Put the failures and the "
            "survivors on one sheet, with a column for their status.",
            all_failed,
        )


def doubt_the_last_failures(table: Table, lives: Lives) -> None:
    """Many failures at the very last time, and at no other, are more likely the survivors of a test."""
    times = lives.last_seen
    at_the_end = times == times.max()
    ties = lives.counts[at_the_end].sum()
    if ties < _FEWEST_TIES or at_the_end.all():
        return
    which = np.unique(times[~at_the_end], return_inverse=True)[1]
    if ties > 2 * np.bincount(which, lives.counts[~at_the_end]).max():
        last = float(times.max())
        table.warn(
            f"Every time was read as a failure, but {plural(ties, 'unit')} share the last one, {number(last, 7)}.",
            Answer("they were still working when the test ended", {"observed_until": last}),
            Answer("all units failed", table.choosing(failed=None)),
        )
