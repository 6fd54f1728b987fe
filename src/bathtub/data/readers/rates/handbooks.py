"""The columns of rates, in the unit of the plants' exposure, and a handbook's percentiles."""

import numpy as np

from ....arrays import Booleans
from ....errors import DataError
from ....text import per
from ...checks import Column
from ...reading.headers import is_unit, length_in_years
from ...reading.numbers import is_blank
from ...reading.table import Table
from .units import OF_RATES, unit_of_rates

_ON_DEMAND = ("demand", "demands", "start", "starts", "probability")


def in_one_unit(cells: dict[str, Column], table: Table, unit: str | None, on_demand: Booleans) -> str | None:
    """Convert the rates whose header states another unit than the exposure has, and return the unit of them all.

    A table of means or rates may have no exposure. The first of its headers that states a unit then decides.
    ``on_demand`` marks the rows of a data book's entries that have demands, which no unit of time can apply to.
    """
    stated_units = {role: unit_of_rates(cells[role].name) for role in OF_RATES if role in cells}
    stated_units = {role: stated for role, stated in stated_units.items() if stated}
    if "exposure" not in cells:
        if not cells.keys() & {"mean", "rate", "demands"}:
            return unit
        if any(map(_is_on_demand, stated_units.values())):
            cells.setdefault("demands", no_demands(table))
        if "demands" in cells:
            on_demand = np.ones(len(table), dtype=bool)
        elif unit is None:
            unit = next(filter(_is_known, stated_units.values()), None)

    for role, stated in stated_units.items():
        rates = cells[role]
        is_filled = ~is_blank(rates)
        if (is_filled & on_demand).any() and not _is_on_demand(stated):
            table.warn(
                f"Column {rates.name!r} was read as a probability on demand where the records are of demands. "
                "If it is not, convert it."
            )
        if not (is_filled & ~on_demand).any():
            continue
        if unit is not None:
            cells[role] = rates.holding(
                np.where(on_demand, rates.values, _converted(rates, stated, unit, table).values)
            )
        elif "exposure" not in cells:
            table.warn(f"Column {rates.name!r} was read as it stands, because its unit is not a known one.")
        elif _is_known(stated) or _is_on_demand(stated):
            table.warn(
                f"Column {rates.name!r} was read as it stands, because {cells['exposure'].name!r} states no unit. "
                "State it in the header, as in 'Exposure (h)', so that the rates can be converted."
            )
    return unit


def no_demands(table: Table) -> Column:
    """Return the blank column that makes a table without records one of probabilities on demand."""
    return Column("demands", np.full(len(table), np.nan))


def _is_on_demand(unit: str) -> bool:
    return unit.casefold() in _ON_DEMAND


def _is_known(unit: str) -> bool:
    return is_unit(unit) or length_in_years(unit) is not None


def _converted(rates: Column, stated_unit: str, unit: str, table: Table) -> Column:
    if stated_unit == unit:
        return rates
    own = length_in_years(stated_unit)
    other = length_in_years(unit)
    if own is None or other is None:
        table.warn(f"Column {rates.name!r} was read as a rate {per(unit)}, like the rest. If it is not, convert it.")
        return rates
    if own == other:
        return rates
    table.notes.append(f"Converted {rates.name!r} to a rate {per(unit)}, with 365.25 days to a year.")
    return rates.holding(rates.values * other / own)


def from_percentiles(cells: dict[str, Column], table: Table) -> None:
    """Turn 5th and 95th percentiles into the median and error factor of the lognormal that has them."""
    if not (ends := [cells.pop(role) for role in ("p05", "p95") if role in cells]):
        return
    if len(ends) == 1:
        raise DataError(f"Column {ends[0].name!r} needs its partner: give both the 5th and the 95th percentile.")
    low, high = ends
    blank = low.holding(np.full(low.values.size, np.nan))
    median, factor = cells.get("median", blank), cells.get("error_factor", blank)
    used = ~(is_blank(low) & is_blank(high)) & is_blank(factor)
    high.refuse(used & np.isinf(high.values), "the 95th percentile is infinite. Correct it.")
    low.refuse(used & ~(low.values > 0), "the 5th percentile must be above zero. Correct it.")
    high.refuse(used & ~(high.values >= low.values), "the 95th percentile must be at least the 5th. Correct it.")
    if (~is_blank(low) & ~used).any():
        table.notes.append("Where a row has both an error factor and percentiles, the error factor was taken.")
    roots = np.sqrt(np.where(used, [low.values, high.values], 1))
    cells["median"] = median.holding(np.where(used & is_blank(median), roots[0] * roots[1], median.values))
    cells["error_factor"] = factor.holding(np.where(used, roots[1] / roots[0], factor.values))
