"""The columns of rates, in the unit of the plants' exposure, and a handbook's percentiles."""

import re

import numpy as np

from ....errors import DataError
from ....text import per
from ...checks import Column
from ...reading.headers import bracketed, is_unit, length_in_years, unit_named
from ...reading.numbers import is_blank
from ...reading.table import Table

_RATE_UNITS = {"fit": "1e9 h", "fits": "1e9 h", "fpmh": "1e6 h"}
_PER = re.compile(r"^.*?(per\s|/)\s*", re.IGNORECASE)
_POWER_MINUS_ONE = re.compile(r"\s*\^?[-−⁻][1¹]$")
_OF_RATES = ("rate", "mean", "median", "p05", "p95")
_ON_DEMAND = ("demand", "start")


def in_one_unit(cells: dict[str, Column], table: Table, unit: str | None) -> str | None:
    """Convert the rates whose header states another unit than the exposure has, and return the unit of them all.

    A table of means or rates may have no exposure. The first of its headers that states a unit then decides.
    """
    stated_units = {role: _stated_unit(cells[role].name) for role in _OF_RATES if role in cells}
    stated_units = {role: stated for role, stated in stated_units.items() if stated}
    if "exposure" not in cells and not cells.keys() & {"mean", "rate"}:
        return unit
    on_demand = {role for role, stated in stated_units.items() if stated.casefold() in _ON_DEMAND}
    if "exposure" not in cells and (on_demand or "demands" in cells):
        cells.setdefault("demands", Column("demands", np.full(len(table), np.nan)))
        for role in stated_units.keys() - on_demand:
            table.warn(f"Column {cells[role].name!r} was read as a probability on demand. If it is not, convert it.")
        return unit
    if "exposure" not in cells and unit is None:
        unit = next((stated for stated in stated_units.values() if is_unit(stated) or length_in_years(stated)), None)
        if unit is None:
            for role in stated_units:
                table.warn(f"Column {cells[role].name!r} was read as it stands, because its unit is not a known one.")
    if unit is not None:
        for role, stated in stated_units.items():
            cells[role] = _converted(cells[role], stated, unit, table)
    return unit


def _stated_unit(header: str) -> str:
    """The unit of time of a header such as "Median (FIT)", "Rate (1/h)" or "Mean (h⁻¹)". Empty if it states none."""
    stated = bracketed(header)
    unit = _RATE_UNITS.get(stated.casefold()) or _POWER_MINUS_ONE.sub("", _PER.sub("", stated))
    if not stated and _PER.match(header):
        unit = _PER.sub("", header)
    return unit_named(unit) or unit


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
