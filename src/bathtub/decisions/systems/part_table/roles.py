"""The columns of a list of parts whose headers do not settle their roles."""

import re

from ....data.checks import Column
from ....data.reading.headers import plain, words_in
from ....data.reading.numbers import is_missing, looks_numeric
from ....data.reading.table import Table
from ....errors import DataError
from .headers import FAMILY_WORD, NAME_OF_RATE, PARAMETERS, family_named, structure_named

# Under another header, these cells may as well be a status, an interface, or a size such as 3/4.
_EVERYDAY_WORD = re.compile(r"active|serial|parallel|none|mix|\d+\s*/\s*\d+", re.IGNORECASE)
_PIECES = re.compile(r"(ea|each|pcs?|pieces?|sets?|nos?|개)\.?", re.IGNORECASE)
_PART_RATE = re.compile(r"(λ|lambda)[ _]?p\b", re.IGNORECASE)  # MIL-HDBK-217's rate, with all its factors applied
# Headers that can name the parts if no column is headed so, from the most telling down.
_OTHER_NAMES = ("description", "partdescription", "parttype", "blockname", "refdes", "partnumber", "partno")


def filled_cells(column: Column) -> list[str]:
    """Return the distinct cells that are not blank."""
    return [cell for cell in column.as_text().coded[1] if not is_missing(cell)]


def settle_roles(table: Table) -> None:
    """Give roles to columns by what they hold, and take them from those that only seem to have one."""
    _find_rate(table)
    if table.roles.keys().isdisjoint(PARAMETERS):
        return
    _drop_false_unit(table)
    _drop_lone_letters(table)
    _find_names(table)
    for column in table.unused:
        role = _role_by_cells(filled_cells(column))
        if role is not None and table.is_open(role):
            table.roles[role] = column
            table.notes.append(f"Read column {column.name!r} as the {role}.")


def _find_rate(table: Table) -> None:
    if not table.is_open("rate"):
        return
    rates = [column for column in table.unused if _is_rate(column.name)]
    rates = [column for column in rates if _PART_RATE.match(plain(column.name))] or rates
    if len(rates) > 1:
        raise DataError(table._which_column("rate", rates))
    if rates:
        table.roles["rate"] = rates[0]


def _is_rate(header: str) -> bool:
    return NAME_OF_RATE.match(plain(header)) is not None and not header.casefold().startswith("rated")


def _found_by_header(table: Table, role: str) -> Column | None:
    return None if role in table.choices else table.roles.get(role)


def _drop_false_unit(table: Table) -> None:
    """In a bill of materials, "Unit" holds "ea" or "pcs", and "Units" may count them."""
    column = _found_by_header(table, "unit")
    if column is not None and all(_PIECES.fullmatch(cell) or cell.isdigit() for cell in filled_cells(column)):
        del table.roles["unit"]


def _drop_lone_letters(table: Table) -> None:
    """Together, k and n are a vote. Alone, K may be a factor on the rate, and n the size of a sample."""
    needed = _found_by_header(table, "needed")
    quantity = _found_by_header(table, "quantity")
    has_k = needed is not None and words_in(needed.name) == ["k"]
    has_n = quantity is not None and words_in(quantity.name) == ["n"]
    if has_k and not has_n:
        del table.roles["needed"]
    if has_n and table.roles.keys().isdisjoint(("needed", "redundancy", "structure")):
        del table.roles["quantity"]


def _find_names(table: Table) -> None:
    """Take the names from another column if none gives them, or if "Item" only numbers the rows."""
    if "part" in table.choices:
        return
    names = table.roles.get("part")
    if names is not None and ("block" in table.roles or not all(map(looks_numeric, filled_cells(names)))):
        return
    by_header = {"".join(words_in(column.name)): column for column in table.unused}
    for header in _OTHER_NAMES:
        if header in by_header and len(filled_cells(by_header[header])) == len(table):
            table.roles["part"] = by_header[header]
            return


def _role_by_cells(cells: list[str]) -> str | None:
    # One plain family is enough, so that a cell beside it that cannot be read is refused and not passed over.
    has_plain_family = any(FAMILY_WORD.search(cell) and family_named(cell) for cell in cells)
    if has_plain_family or all(map(family_named, cells)):
        return "family"
    structures = set(map(structure_named, cells))
    if None in structures or structures == {"series"} or all(map(_EVERYDAY_WORD.fullmatch, cells)):
        return None
    return "structure"
