"""A handbook's rates, as a median and an error factor in the unit of the plants' exposure."""

import re

import numpy as np

from ....errors import DataError
from ....text import per
from ...checks import Column
from ...reading.headers import bracketed, length_in_years
from ...reading.numbers import is_blank
from ...reading.table import Table

_RATE_UNITS = {"fit": "1e9 h", "fits": "1e9 h", "fpmh": "1e6 h"}


def in_the_unit_of_the_exposure(cells: dict[str, Column], table: Table, unit: str | None) -> None:
    """Convert a handbook's rates, where their header states another unit than the plants' exposure has."""
    if "exposure" not in cells or unit is None:
        return
    for role in cells.keys() & {"median", "p05", "p95"}:
        rates = cells[role]
        stated = bracketed(rates.name)
        stated_unit = _RATE_UNITS.get(stated.casefold()) or re.sub(r"^.*?(per\s|/)\s*", "", stated)
        if not stated or stated_unit == unit:
            continue
        own, other = length_in_years(stated_unit), length_in_years(unit)
        if own is None or other is None:
            table.warn(
                f"Column {rates.name!r} was read as a rate {per(unit)}, like the exposure. If it is not, convert it."
            )
        elif own != other:
            cells[role] = rates.holding(rates.values * other / own)
            table.notes.append(f"Converted {rates.name!r} to a rate {per(unit)}, with 365.25 days to a year.")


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
