"""The column that says of each row whether it counts hours, another unit of use, or demands."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...book import DEMAND
from ...checks import Column
from ...reading.headers import Vocabulary, bracketed, length_in_years
from ...reading.numbers import is_missing
from ...reading.table import Table
from .. import vocabularies
from ..rates.units import NOT_OF_THE_RECORDS, are_alike, bare_unit, has_bare_figure, has_size, unit_in_cell
from .entries import Entries

ROLE = "exposure_unit"

_HEADERS = "exposure unit, exposure units, unit of exposure, time unit, unit of measure, uom, basis, per, 단위"
_SIZES = "hours or demands, demands or hours, hours demands, demands hours, exposure or demands, exposure demands"
# "Unit" heads either the plants or the units of exposure. Only its cells tell which, so it is left to the last.
VOCABULARY = Vocabulary(
    {
        **vocabularies.RATES.synonyms,
        "source": re.sub(r"\bunit, ", "", vocabularies.RATES.synonyms["source"]),
        "exposure": f"{vocabularies.RATES.synonyms['exposure']}, {_SIZES}",
    },
    {**vocabularies.RATES.hints, "source": "unit", ROLE: _HEADERS},
)

_DAYS_OR_DEMANDS = "d"


def find_unit_column(table: Table) -> None:
    """Give the role to a column whose cells name units, whatever its header, unless the user has settled it."""
    if ROLE in table.choices:
        return
    hinted = [table.roles[role] for role in (ROLE, "source") if role in table.roles and role not in table.choices]
    table.roles.pop(ROLE, None)
    candidates = [*hinted, *table.unused]
    column = next(filter(_names_units, candidates), None)
    if column is None and table.roles.keys() & {"exposure", "demands"} == {"exposure"}:
        # Demands must never pass for hours because the word for the hours is unknown.
        column = next(filter(_names_demands, candidates), None)
    if column is None:
        return
    if table.roles.get("source") is column:
        del table.roles["source"]
    table.roles[ROLE] = column


def _names_units(column: Column) -> bool:
    """Whether most of the filled cells do, so that a slip in one of them does not hide the column."""
    if column.values.dtype.kind == "f":
        return False
    is_filled = ~column.each(is_missing)
    is_a_unit = column.each(lambda cell: unit_in_cell(cell) is not None)
    # Y and S are also codes.
    has_a_word = any(unit_in_cell(cell) and (len(cell) > 1 or cell.casefold() == "h") for cell in column.coded[1])
    return bool(has_a_word and 2 * np.count_nonzero(is_a_unit) > np.count_nonzero(is_filled))


def _names_demands(column: Column) -> bool:
    return any(bare_unit(cell) in (DEMAND, "demands") for cell in column.coded[1])


def unit_in_header(table: Table) -> str | None:
    """Return a unit such as "1000 h" from the header of the exposure, which says more than a column of units does."""
    if ROLE not in table.roles or "exposure" not in table.roles:
        return None
    unit = bracketed(table.roles["exposure"].name)
    return unit if length_in_years(unit) else None


def entries_by_unit(table: Table, entries: Entries) -> dict[str | None, list[int]]:
    """Return the numbers of the entries in each unit, and set aside those whose unit is in doubt.

    With no column of units, they all stand under None.
    """
    numbers = range(len(entries.keys))
    if ROLE not in table.roles:
        return {None: entries.open(numbers)}
    column = table.roles[ROLE].as_text()
    units = column.each(lambda cell: unit_in_cell(cell) or "", object)
    is_blank = column.each(is_missing)
    entries.refuse(column, ~is_blank & (units == ""), "{} is no known unit. Write hours, years, cycles or demands.")
    is_unclear = column.each(lambda cell: bare_unit(cell) == _DAYS_OR_DEMANDS)
    entries.refuse(column, is_unclear, "{} may stand for days or for demands. Write the word out.")

    # One row of an entry may state the unit for all of them.
    stated = pd.Series(units).where(units != "").groupby(entries.of_rows).first().fillna("").to_numpy()
    differs = (units != "") & (units != stated[entries.of_rows])
    entries.refuse(column, differs, "{} is not the unit of this entry's other rows. Convert them to one.")
    distinct = set(units) - {""}
    if len(distinct) > 1:
        entries.refuse(column, stated[entries.of_rows] == "", "the unit is missing. Fill it in.")

    _refuse_rates_in_another_unit(table, entries, units)

    only_unit = next(iter(distinct), None)
    by_unit: dict[str | None, list[int]] = {}
    for number in entries.open(numbers):
        by_unit.setdefault(stated[number] or only_unit, []).append(number)
    return by_unit


def _refuse_rates_in_another_unit(table: Table, entries: Entries, units: Any) -> None:
    """A handbook's row cannot state the unit for records whose header states another."""
    of_exposure = table.unit_of(table.roles["exposure"]) if "exposure" in table.roles else None
    if of_exposure is None or length_in_years(of_exposure) is None:
        return
    records = pd.DataFrame({"exist": has_size(table), "state_a_unit": has_size(table) & (units != "")})
    of_entry = records.groupby(entries.of_rows).transform("any")
    rests_on_header = (of_entry["exist"] & ~of_entry["state_a_unit"]).to_numpy()
    is_other = np.array([unit not in ("", DEMAND) and not are_alike(unit, of_exposure) for unit in units])
    entries.refuse(table.roles[ROLE].as_text(), rests_on_header & is_other & has_bare_figure(table), NOT_OF_THE_RECORDS)
