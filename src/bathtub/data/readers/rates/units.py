"""The units that a table of rates states, in its headers or in a column of their own."""

import re

import numpy as np

from ....arrays import Booleans
from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...book import DEMAND
from ...checks import Column
from ...reading.headers import bracketed, length_in_years, plain, unit_named, words_in
from ...reading.numbers import is_blank, is_missing
from ...reading.table import Table

OF_RATES = ("rate", "mean", "median", "p05", "p95")
NOT_OF_THE_RECORDS = (
    "{} is not the unit of the records. Convert this rate, or give it a column with a header such as 'Mean (per year)'."
)

_RATE_UNITS = {"fit": "1e9 h", "fits": "1e9 h", "fpmh": "1e6 h"}
_UP_TO_PER = re.compile(r"^.*?(per\s|/)\s*", re.IGNORECASE)
_POWER_MINUS_ONE = re.compile(r"\s*\^?[-−⁻][1¹]$")
_LEADING_PER = re.compile(r"^(failures?\s*)?(per[\s-]+|on[\s-]+|1?\s*/\s*)")
_KIND_OF_TIME = re.compile(r"^(operating|running|run|service|standby|calendar|reactor|plant)[\s-]+")
_OF_A_DURATION = {"interval", "period", "age", "life"}  # under these, "1 year" is a value and no unit
_DEMAND_WORDS = {"demand", "demands", "dem", "start", "starts", "trial", "trials", "요구", "요구횟수", "회"}


def unit_of_rates(header: str) -> str:
    """Return the unit of time of a header such as "Median (FIT)", "Rate (1/h)" or "Mean (h⁻¹)", or else ""."""
    stated = bracketed(header)
    unit = _RATE_UNITS.get(stated.casefold()) or _POWER_MINUS_ONE.sub("", _UP_TO_PER.sub("", stated))
    if not stated and _UP_TO_PER.match(header):
        unit = _UP_TO_PER.sub("", header)
    return unit_named(unit) or unit


def bare_unit(cell: str) -> str:
    """Return the cell in lower case, without such words as "per" and "operating"."""
    return _KIND_OF_TIME.sub("", _LEADING_PER.sub("", plain(cell).casefold()))


def unit_in_cell(cell: str) -> str | None:
    """Return the usual name of the unit in a cell such as "Hours", "per demand" or "/yr". None if it names none."""
    word = bare_unit(cell)
    if word in _DEMAND_WORDS:
        return DEMAND
    return unit_named(word) or (word if length_in_years(word) else None)


def are_alike(unit: str, other: str) -> bool:
    """Return whether two names, such as "kh" and "1000 h", are those of one unit."""
    length = length_in_years(unit)
    return unit == other or (length is not None and length == length_in_years(other))


def has_bare_figure(table: Table) -> Booleans:
    """Return whether each row has no record, and a rate under a header that states no unit."""
    has_figure = np.zeros(len(table), dtype=bool)
    for role in table.roles.keys() & set(OF_RATES):
        if not unit_of_rates(table.roles[role].name):
            has_figure |= ~is_blank(table.roles[role])
    return has_figure & ~has_size(table)


def has_size(table: Table) -> Booleans:
    """Return whether each row has an exposure or a number of demands."""
    filled = np.zeros(len(table), dtype=bool)
    for role in table.roles.keys() & {"exposure", "demands"}:
        filled |= ~is_blank(table.roles[role])
    return filled


def unit_from_rows(table: Table, exposure_unit: str | None) -> str | None:
    """Return the unit that a column gives to a table of rates with no records, which may be `DEMAND`.

    Rows in several units are refused, and so are rates in another unit than the records have.
    """
    column = table.roles.get("time_unit") or next(filter(_names_units, table.unused), None)
    if column is None:
        return None
    units = column.each(lambda cell: _unit_of_row(cell) or "", object)
    is_bare_figure = has_bare_figure(table)
    is_record = has_size(table)
    is_of_rates_only = not set(words_in(column.name)).isdisjoint(OF_RATES)
    units[~is_bare_figure & (is_of_rates_only | ~is_record)] = ""
    if not (units != "").any():
        return None

    unit = units[units != ""][0]
    if not all(are_alike(unit, other) for other in set(units) - {""}):
        names = listing(sorted(set(units) - {""}))
        problem = f"Column {column.name!r} gives the rows different units: {names}. Convert them to one."
        raise DataError(Advice(problem, Answer("it holds no units", table.ignoring(column))))
    contradicts_exposure = exposure_unit is not None and not are_alike(unit, exposure_unit)
    if not is_record.any():
        if contradicts_exposure:
            raise DataError(f"Column {column.name!r} gives the rates another unit than {exposure_unit!r}. Keep one.")
        table.roles["time_unit"] = column
        return str(unit)
    if (units[is_record] == "").all():
        _refuse_other_unit(table, column, units != "", unit, exposure_unit)
    elif unit == DEMAND and "demands" not in table.roles:
        sizes = table.roles["exposure"]
        table.warn(
            f"Column {column.name!r} speaks of demands, but {sizes.name!r} was read as a time.",
            Answer("it counts demands", table.choosing(demands=sizes)),
        )
    elif contradicts_exposure and is_bare_figure.any():
        table.warn(
            f"The rates were read in the unit of the exposure, {exposure_unit!r}, and not in that of column "
            f"{column.name!r}. If that is wrong, convert them."
        )
    return None


def _unit_of_row(cell: str) -> str | None:
    return _RATE_UNITS.get(plain(cell).casefold()) or unit_in_cell(cell)


def _names_units(column: Column) -> bool:
    if column.values.dtype.kind == "f" or not _OF_A_DURATION.isdisjoint(words_in(column.name)):
        return False
    cells = [cell for cell in column.coded[1] if not is_missing(cell)]
    has_a_word = any(len(cell) > 1 for cell in cells)  # Y and S are also codes
    return has_a_word and all(map(_unit_of_row, cells))


def _refuse_other_unit(table: Table, column: Column, is_stated: Booleans, unit: str, exposure_unit: str | None) -> None:
    """Only rows without a record state this unit, so nothing but the records' own header can vouch for it."""
    if unit == DEMAND:
        is_other = "demands" not in table.roles
    elif "exposure" not in table.roles:
        is_other = True
    elif exposure_unit is None:
        is_other = unit in _RATE_UNITS.values()  # nobody counts an exposure in those
    else:
        is_other = not are_alike(unit, exposure_unit)
    column.as_text().refuse(is_stated & is_other, NOT_OF_THE_RECORDS)
