"""Filters on a log. One on a kind of event keeps every unit under observation, and one on units does not."""

from typing import Any

import numpy as np
import pandas as pd

from ....arrays import Booleans, Integers
from ....errors import DataError
from ....text import plural
from ...advice import Answer
from ...checks import Column
from ...reading.matching import rows_named
from ...reading.numbers import is_blank
from ...reading.table import RowChoices, Table
from ..audit import names_work
from ..clues import Clues
from . import register

_ROWS_THAT_SHOW_A_FACT = 5  # so many repeats of a unit with one value are no chance


def chosen_events_and_units(table: Table, which: Integers) -> tuple[Booleans, Booleans]:
    """Which rows' events the filters keep, and which rows' units."""
    is_chosen_event = np.ones(len(table), dtype=bool)
    is_chosen_unit = np.ones(len(table), dtype=bool)
    for column, passes in table.filters.items():
        if _is_a_fact_about_units(table, column, which):
            is_chosen_unit &= (np.bincount(which, passes) > 0)[which]
            table.notes.append(f"Kept the units that pass the filter on {column.name!r}.")
        else:
            is_chosen_event &= passes
            table.notes.append(f"Kept the events that pass the filter on {column.name!r}, and every unit's record.")
    return is_chosen_event, is_chosen_unit


def _is_a_fact_about_units(table: Table, column: Column, which: Integers) -> bool:
    role = next((role for role, other in table.roles.items() if other is column), None)
    if role is not None:
        return role in ("unit", "type", "in_service", "start", "end")
    clues = Clues(table, column)
    if names_work(clues):
        return False
    values, rows = values_of_each_unit(column, which)
    if (values > 1).any():
        return False
    if not clues.mentions("class") and (rows - 1).sum() < _ROWS_THAT_SHOW_A_FACT:
        table.warn(
            f"The filter on {column.name!r} left out whole units, with their time in service. If it only chooses a "
            "kind of failure, the failures look too frequent.",
            Answer("it chooses a kind of failure", table.choosing(event=column) | table.filter_as_codes(column)),
        )
    return True


def values_of_each_unit(column: Column, which: Integers) -> tuple[Any, Any]:
    """For each unit, the number of distinct values that the column gives it, and of rows in which it does."""
    is_filled = ~is_blank(column)
    by_unit = pd.Series(column.coded[0][is_filled]).groupby(which[is_filled])
    return by_unit.nunique().to_numpy(), by_unit.size().to_numpy()


def kept_rows(
    table: Table, units: Column, is_chosen_unit: Booleans, second: Table | None, where: RowChoices
) -> Booleans:
    """The rows of the units that pass the filters on the log, and those in ``where`` on the second table."""
    which = units.coded[0]
    size = len(table)
    is_kept = np.ones(which.max() + 1, dtype=bool)
    if not is_chosen_unit.all():
        is_kept = np.bincount(which[:size], is_chosen_unit, minlength=is_kept.size) > 0
        if unknown := is_kept.size - (which[:size].max() + 1):
            table.warn(
                f"The filter left out {plural(unknown, 'unit')} that never failed, as only the log has its column. "
                f"If some belong here, the failures look too frequent: add that column to {register.NAME}."
            )
    for key, values in where.items():
        assert second is not None
        column = second.named(key)
        is_kept &= np.bincount(which[size:], rows_named(column, values), minlength=is_kept.size) > 0
        table.notes.append(f"Kept the units that pass the filter on {column.name!r}.")
    if not is_kept.any():
        raise DataError("No unit passes the filter.")
    return np.asarray(is_kept[which])
