"""From rows of one subsystem each to the cells of a fleet, each of which is a whole unit at one age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats, Integers
from ..errors import DataError
from ..text import listing, plural
from .checks import Column

NOT_STATED = "Not stated"
_MOST_COUNTS = 2_000_000  # cells × subsystems
_FAR_FROM_ZERO = 4  # a subsystem that never has fewer failures than this is unlikely to have had none


@dataclass(frozen=True)
class Breakdown:
    """The counts by (cell, subsystem), with the first of each cell's rows."""

    names: tuple[str, ...]
    counts: Floats
    first_rows: Integers
    notes: list[str]
    warnings: list[str]


def cell_numbers(units: Column, ages: Column) -> Integers:
    """Number the distinct pairs of unit and age, in order of appearance."""
    rows = pd.DataFrame({"unit": units.values, "age": ages.values})
    return np.asarray(rows.groupby(["unit", "age"], sort=False, dropna=False).ngroup())


def in_whole_cells(is_seen: Booleans, units: Column, ages: Column) -> Booleans:
    """Return the rows of the cells in which every subsystem was observed. Any other cell's total is unknown."""
    cell = cell_numbers(units, ages)
    return np.asarray(np.bincount(cell, ~is_seen)[cell] == 0)


def require_room(n_cells: int, n_subsystems: int) -> None:
    if n_cells * n_subsystems > _MOST_COUNTS:
        raise DataError(
            f"{plural(n_subsystems, 'subsystem')} in {plural(n_cells, 'cell')} make over {_MOST_COUNTS} counts. "
            "Group them into fewer subsystems, or ignore their column."
        )


def break_down(subsystems: Column, units: Column, ages: Column, counts: Column, exposures: Column) -> Breakdown:
    """A subsystem that has no row in a cell had no failure there, as in a count of work orders."""
    cell = cell_numbers(units, ages)
    which, names = pd.factorize(np.where(subsystems.values == "", NOT_STATED, subsystems.values))
    first_rows = np.unique(cell, return_index=True)[1]
    require_room(first_rows.size, len(names))
    is_repeated = pd.Series(cell * len(names) + which).duplicated().to_numpy()
    subsystems.refuse(is_repeated, "subsystem {} stands twice at this unit's age. Add the counts up in one row.")
    exposures.refuse(
        ~np.isclose(exposures.values, exposures.values[first_rows[cell]]),
        "{} differs from another subsystem's at this unit's age. Give them all the exposure of the whole unit.",
    )
    table = np.full((first_rows.size, len(names)), np.nan)
    table[cell, which] = counts.values

    notes = []
    warnings = []
    if n_missing := int(np.isnan(table).sum()):
        notes.append(f"Took {plural(n_missing, 'count')} as zero, where a subsystem has no row at a unit's age.")
    if doubtful := names[_may_be_unrecorded(table, units.values[first_rows])].tolist():
        warnings.append(
            f"Some of a unit's ages have no row for {listing(map(repr, doubtful))}, which was taken as no failure. If "
            "it means no record, the totals are too low: add those rows with a blank count."
        )
    return Breakdown(tuple(names), np.nan_to_num(table), first_rows, notes, warnings)


def _may_be_unrecorded(table: Floats, units: Floats) -> Booleans:
    """Return the subsystems whose missing rows do not look like zeros. One that a unit always lacks is not fitted."""
    is_missing = pd.DataFrame(np.isnan(table)).groupby(units)
    has_gaps = (is_missing.any() & ~is_missing.all()).any().to_numpy()
    fewest = np.nanmin(table, axis=0)
    return np.asarray(has_gaps & ((fewest == 0) | (fewest >= _FAR_FROM_ZERO)))
