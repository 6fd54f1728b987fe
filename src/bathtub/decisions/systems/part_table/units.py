"""Bringing the ages and the rates of a list of parts to one unit."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from ....data.checks import Column
from ....data.reading.headers import bracketed, length_in_years, plain, unit_named
from ....data.reading.numbers import is_missing
from ....data.reading.table import Table
from ....errors import DataError
from ....text import listing
from .headers import NAME_OF_RATE, PARTS

_WITHOUT_UNIT = ("shape", "beta", "alpha")
_NAMED_RATES = {"fit": "1e9 h", "fits": "1e9 h", "fpmh": "1e6 h"}
# "per 1000 h", "failures/h", "1/h", and "×10^-6/h" or "1e-6 per hour", whose power is that of the rate.
_PER = re.compile(r"(?:failures|f|1|[x×]?\s*(?:10\^?|1?e)-(?P<power>\d+))?\s*(?:per\s|/)\s*(?P<unit>.+)", re.IGNORECASE)
_MULTIPLE_OF_A_UNIT = re.compile(r"(?P<multiple>.*?)\s*(?P<word>[^\W\d_]+)\.?")
_RAISED_POWER = re.compile(r"(?<=10)(?=[³⁴⁵⁶⁷⁸⁹])")  # as plain text, 10⁶ would be 106
_MULTIPLE = re.compile(r"10[\^\d-]|\de[-+]?\d|\be-\d|thousand|million|billion|%", re.IGNORECASE)
_SUBSCRIPT = re.compile(r"_?(g|b|d|s|du|dd|su|sd|ss)", re.IGNORECASE)  # of λ, in handbooks and safety standards
_SPEAKS_OF_RATES = re.compile(r"\bFITs?\b|(?i:\bFPMH\b|(per|/)\s*(million|billion|10\D?\d|1e\d))")
_LARGEST_PLAIN_RATE = 1e-3  # a larger rate with no unit is more often per million hours, or in FIT, than per hour


class Unit(NamedTuple):
    """``multiple`` times a unit such as "h". For a rate, it is the span in which the failures are counted."""

    name: str
    multiple: float = 1.0


def _plain(text: str) -> str:
    return plain(_RAISED_POWER.sub("^", text))


def _known_unit(text: str) -> Unit | None:
    """Return a unit of time or use, such as "hours", "1000 km" or "kh"."""
    found = _MULTIPLE_OF_A_UNIT.fullmatch(_plain(text).casefold().lstrip("x× "))
    if found is None:
        return None
    multiple = length_in_years(f"{found['multiple']} years".strip())
    if multiple is None:
        return None
    if name := unit_named(found["word"]):
        return Unit(name, multiple)
    name = unit_named(found["word"][1:]) if found["word"].startswith("k") else None
    return None if name is None else Unit(name, 1000 * multiple)


def _unit_of_rate(text: str) -> Unit | None:
    text = _plain(text).strip("()[],:_ ")
    if text.casefold() in _NAMED_RATES:
        return _known_unit(_NAMED_RATES[text.casefold()])
    found = _PER.fullmatch(text.replace("_", " "))
    unit = None if found is None else _known_unit(found["unit"])
    if found is None or unit is None:
        return None
    return Unit(unit.name, unit.multiple * 10 ** int(found["power"] or 0))


def _unit_in_brackets(header: str, is_chosen: bool) -> Unit | None:
    """Return the unit of a rate such as "λDU (FIT)". Other words, such as "total", may change what the rate means."""
    in_brackets = bracketed(header)
    others = header.replace(in_brackets, "").strip("()[] ")
    if _SUBSCRIPT.fullmatch(others) or (is_chosen and not _MULTIPLE.search(others)):
        return _unit_of_rate(in_brackets)
    return None


def _unit_in_header(role: str, column: Column, table: Table) -> Unit | None:
    if role != "rate":
        stated = table.unit_of(column)
        is_symbol = stated is not None and PARTS.knows(stated) and not unit_named(stated)  # as in "Scale (η)"
        return None if stated is None or is_symbol else _known_unit(stated) or Unit(stated)
    rest = NAME_OF_RATE.sub("", _plain(column.name))
    rest = re.sub(r"[(\[]\s*[)\]]", "", rest).strip(" ,")
    if not rest:
        return None
    unit = _unit_of_rate(rest) or _unit_in_brackets(rest, is_chosen="rate" in table.choices)
    if unit is None:
        raise DataError(
            f"Cannot tell the unit of the rates in column {column.name!r}. Write it as in 'Failure rate (per 1e6 h)'."
        )
    return unit


def _unit_in_cell(role: str, cell: str) -> Unit | None:
    if is_missing(cell):
        return None
    of_rate = _unit_of_rate(cell)
    if role == "rate":
        return of_rate or _known_unit(cell) or Unit(cell)
    return Unit(of_rate.name) if of_rate else _known_unit(cell) or Unit(cell)


def _contradicts(role: str, cell: str, in_header: Unit) -> bool:
    """A bare "h" agrees with FIT or kh in the header, but "per h" and "kh" each state a size too."""
    unit = _unit_in_cell(role, cell)
    if unit is None:
        return False
    has_size = unit.multiple != 1 or (role == "rate" and _unit_of_rate(cell) is not None)
    return unit.name != in_header.name or (has_size and unit != in_header)


def _refuse_rates_as_lives(numbers: Mapping[str, Column], table: Table) -> None:
    """Handbooks head a rate "Mean", and only its unit shows that it is no life."""
    remedy = "If the figures are rates, head their column 'Failure rate', with that unit."
    for role, column in numbers.items():
        if role != "rate" and _unit_of_rate(bracketed(column.name)):
            raise DataError(f"Column {column.name!r} would be read as a life, but has the unit of a rate. {remedy}")
    if "unit" in table.roles:
        cells = table.roles["unit"].as_text()
        is_wrong = cells.each(lambda cell: _unit_of_rate(cell) is not None)
        is_wrong &= np.any([~np.isnan(column.values) for column in numbers.values()], axis=0)
        if "rate" in numbers:
            is_wrong &= np.isnan(numbers["rate"].values)
        cells.refuse(is_wrong, f"{{}} is the unit of a rate, but the row gives a life. {remedy}")


def _units_by_row(role: str, column: Column, table: Table) -> list[Unit | None]:
    in_header = _unit_in_header(role, table.roles[role], table)
    if "unit" not in table.roles:
        return [in_header] * len(column)
    cells = table.roles["unit"].as_text()
    in_cells = [_unit_in_cell(role, cell) for cell in cells.values]
    if in_header is None:
        return in_cells
    is_filled = ~np.isnan(column.values)
    disagrees = [_contradicts(role, cell, in_header) for cell in cells.values]
    cells.refuse(is_filled & disagrees, f"{{}} is not the unit that the header {column.name!r} states. Correct one.")
    return [in_header] * len(column)


def common_unit(numbers: Mapping[str, Column], table: Table) -> tuple[str | None, dict[str, Floats]]:
    """Return the unit of the whole list, and for each role and row the size of the cell's own unit in that."""
    _refuse_rates_as_lives(numbers, table)
    units = {}
    for role, column in numbers.items():
        by_row = [None] * len(column) if role in _WITHOUT_UNIT else _units_by_row(role, column, table)
        units[role] = [None if np.isnan(value) else unit for unit, value in zip(by_row, column.values, strict=True)]
    stated = list(dict.fromkeys(unit for by_row in units.values() for unit in by_row if unit is not None))
    names = list(dict.fromkeys(unit.name for unit in stated))
    if len(names) > 1 and not all(map(length_in_years, names)):
        raise DataError(f"The parts' lives are in {listing(names)}, which cannot be converted. Give them in one unit.")
    common = names[0] if names else None

    def size(unit: Unit | None) -> float:
        if unit is None or common is None:
            return 1.0
        return unit.multiple * (length_in_years(unit.name) or 1.0) / (length_in_years(common) or 1.0)

    is_converted = any(size(unit) != 1 for unit in stated)
    if is_converted:
        calendar = ", with 365.25 days to a year" if len(names) > 1 else ""
        table.notes.append(f"Converted all lives to {common}{calendar}.")
    _remark_on_missing_units(table, numbers, units, common, is_converted)
    return common, {role: np.array(list(map(size, by_row))) for role, by_row in units.items()}


def _remark_on_missing_units(
    table: Table,
    numbers: Mapping[str, Column],
    units: Mapping[str, list[Unit | None]],
    common: str | None,
    is_converted: bool,
) -> None:
    in_title = _SPEAKS_OF_RATES.search(_plain(table.title))
    for role, column in numbers.items():
        lacks_unit = ~np.isnan(column.values) & [unit is None for unit in units[role]]
        if role in (*_WITHOUT_UNIT, "sigma") or not lacks_unit.any():
            continue
        missing = f"No unit is stated for {column.name!r}."
        as_rate = "head it as in 'Failure rate (per 1e6 h)'."
        if in_title and role in ("rate", "mean"):
            table.warn(f"{missing} The text above the table was not read. If that gives its unit, {as_rate}")
        elif role == "rate" and column.values[lacks_unit].max() > _LARGEST_PLAIN_RATE:
            table.warn(f"{missing} It is taken as failures per {common or 'one unit of time'}. If it is not, {as_rate}")
        elif common is not None:
            remarks = table.warnings if is_converted else table.notes
            remarks.append(f"{missing} It is taken to be {common}.")
