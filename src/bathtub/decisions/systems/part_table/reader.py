"""From a table to a system's parts: a list of parts with their parameters, or failure records by part."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ....context import issue_warnings
from ....data import Lifetimes, read_lifetimes
from ....data.checks import Column, without_rounding_error
from ....data.reading.headers import is_of_shares
from ....data.reading.loading import Source, load_table
from ....data.reading.matching import as_values
from ....data.reading.numbers import is_blank, is_missing
from ....data.reading.table import ColumnChoices, Ignored, RowChoices, Table
from ....distributions import ParametricLife
from ....distributions.families import FAMILIES
from ....errors import DataError
from ....fitting.wording import prefixed
from ....text import listing
from ..arrangement import checked_blocks, outermost
from .audit import audit
from .headers import PARAMETERS, PARTS, family_named, structure_named
from .lives import Cell, life_of_row, usual_family
from .nesting import Nesting, Row
from .records import fitted_parts
from .roles import settle_roles
from .units import common_unit

_NO_LIFE = "No column gives a life, as 'MTBF', 'Failure rate' or 'Shape' and 'Scale' would."


@dataclass(frozen=True, eq=False)
class PartList:
    """The result of `read_parts`. `analyse_system` and `SystemBuilder` take it in place of their parts.

    Attributes
    ----------
    parts : dict
        Each part's life or fit, by name.
    blocks : dict
        As `analyse_system` takes them.
    unit : str or None
        That of all the lives, if the table states one.
    notes, warnings : tuple of str
        What the reader assumed, and what it doubts. The warnings are among the notes.
    """

    parts: Mapping[str, Any]
    blocks: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    unit: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def _settings(self) -> dict[str, Any]:
        """The arguments of `analyse_system` that go with the parts."""
        return {"blocks": dict(self.blocks) or None, "unit": self.unit, "reader_warnings": self.warnings or None}


def is_table(parts: object) -> bool:
    """Return whether this is something that `read_parts` takes, as against parts that are given one by one."""
    kinds = str | os.PathLike | bytes | pd.DataFrame | Lifetimes | PartList
    return isinstance(parts, kinds) or hasattr(parts, "read")


def read_parts(
    source: "Source | Lifetimes | PartList",
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> PartList:
    """Read a system's parts from a text file, a workbook, pasted cells or a DataFrame.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or Lifetimes
        A list with a row for each part. It gives the ``part``, its ``family``, and figures that fix its life, such as
        ``shape`` and ``scale``, a ``mean`` or a failure ``rate``. It may give a ``quantity`` with its ``redundancy``
        or the number ``needed``, and a ``block`` with its ``structure``. Or it is failure records in which a column
        names the part. Each part is then fitted by `fit_lifetimes`.
    columns : mapping, optional
        The header or the position of the column in any of those roles.
    where, ignore, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Returns
    -------
    PartList

    Examples
    --------
    >>> cells = "Part,MTBF (h),Quantity,Redundancy\\nPump,4000,2,standby\\nValve,20000,,\\n"
    >>> table = bathtub.read_parts(cells)
    >>> list(table.parts), table.blocks
    (['Pump 1', 'Pump 2', 'Valve'], {'Pump': {'structure': 'standby', 'parts': ('Pump 1', 'Pump 2')}})
    >>> print(f"{bathtub.analyse_system(table).distribution.mean():.0f}")
    6111
    """
    if isinstance(source, PartList):
        return source
    if isinstance(source, Lifetimes):
        return _from_records(read_lifetimes(source, where=where))
    ignored = [] if ignore is None else as_values(ignore)
    headers = [*(columns or {}).values(), *(where or {}), *ignored]
    file_options: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    table = load_table(source, PARTS, headers, **file_options)
    unread = table.fresh()
    table.assign(PARTS, columns or {}, ignored)
    settle_roles(table)
    if table.roles.keys().isdisjoint(PARAMETERS):
        part_list = _from_table_of_records(unread, table.roles.get("part"), where, ignored)
    else:
        table.set_filters(where or {})
        table.apply_filters()
        part_list = _from_list(table)
    issue_warnings(part_list.warnings)
    return part_list


def _from_table_of_records(
    table: Table, names: Column | None, where: RowChoices | None, ignored: list[Any]
) -> PartList:
    """A part's name is a group, unless it is blank in some rows: then it says which part ended a unit's life."""
    columns = {}
    if names is not None and len(names.coded[1]) < len(names):  # labels that never recur are serial numbers
        columns["mode" if is_blank(names).any() else "group"] = table.columns.index(names)
    try:
        data = read_lifetimes(cast(Any, table), columns=columns, where=where, ignore=ignored)
    except DataError as error:
        raise DataError(prefixed(f"{_NO_LIFE} As failure records, the table cannot be read either:", error)) from None
    if names is not None and data.group is None and data.mode is None:
        raise DataError(f"{_NO_LIFE} Nor are these failure records, since no part has more than one row.")
    part_list = _from_records(data)
    if "group" not in columns or not data.failed.all():
        return part_list
    warning = (
        "Each row was taken as the life of one part on its own. If a row is instead the life of a whole unit, which "
        "that part ended, the parts last longer than this shows. Head the column 'Failure mode' then."
    )
    return replace(part_list, notes=(*part_list.notes, warning), warnings=(warning,))


def _from_records(data: Lifetimes) -> PartList:
    """The reader's warnings stay with the data, and so reach the system through each fit."""
    parts, note = fitted_parts(data)
    return PartList(parts, notes=(note, *(each for each in data.notes if each not in data.warnings)))


def _from_list(table: Table) -> PartList:
    if "part" not in table.roles:
        raise DataError("No column names the parts. Head it 'Part'.")
    numbers = {role: table.numbers(table.roles[role]) for role in PARAMETERS if role in table.roles}
    unit, sizes = common_unit(numbers, table)
    lives = _lives(table, numbers, sizes)
    rows = _rows(table, lives)
    nesting = Nesting(rows, table.notes)
    if not nesting.parts:
        raise DataError("No row gives a life.")
    blocks = checked_blocks(nesting.blocks)
    outermost(list(nesting.parts), blocks)
    audit(table, numbers, rows)
    table.keep(*table.roles)
    return PartList(nesting.parts, blocks, unit, (*table.notes, *table.warnings), tuple(table.warnings))


def _lives(table: Table, numbers: Mapping[str, Column], sizes: Mapping[str, Any]) -> list[ParametricLife | None]:
    families = "Weibull, exponential, lognormal, normal, gamma or loglogistic"
    named = _words(table, "family", family_named, f"{{}} is not a family that a table can give. Use {families}.")
    names = _words(table, "part")
    lives: list[ParametricLife | None] = []
    assumed: dict[str, list[str]] = {}
    for position, words in enumerate(named):
        cells = {
            role: Cell(float(column.values[position]), float(sizes[role][position]), column.name)
            for role, column in numbers.items()
            if not np.isnan(column.values[position])
        }
        if not cells and not words:
            lives.append(None)
            continue
        try:
            family = family_named(words) or usual_family(set(cells))
            lives.append(life_of_row(family, cells))
        except DataError as error:
            raise DataError(f"{table.columns[0].row(position)}: {error}") from None
        if not words:
            assumed.setdefault(family, []).append(repr(names[position]))
    for family, parts in assumed.items():
        table.notes.append(
            f"No family is named for {listing(dict.fromkeys(parts))}. It is taken to be {FAMILIES[family].title}."
        )
    return lives


def _rows(table: Table, lives: list[ParametricLife | None]) -> list[Row]:
    names = _words(table, "part")
    table.roles["part"].refuse([not name for name in names], "the name is missing. Fill it in.")
    problem = "{} is not a structure. Write series, parallel, standby, mixture, or as in '2 of 3'."
    columns = zip(
        map(table.columns[0].row, range(len(table))),
        names,
        lives,
        _words(table, "block"),
        _words(table, "structure", structure_named, problem),
        _words(table, "redundancy", structure_named, problem),
        _counts(table, "quantity"),
        _counts(table, "needed"),
        _shares(table),
        strict=True,
    )
    return [Row(*cells) for cells in columns]


def _words(table: Table, role: str, meaning: Callable[[str], object] = str, problem: str = "") -> list[str]:
    """Return the cells of the column in that role, all empty if there is none. One that has no meaning is refused."""
    if role not in table.roles:
        return [""] * len(table)
    column = table.labels(table.roles[role])
    cells = ["" if is_missing(cell) else cell for cell in column.values]
    column.refuse([bool(cell) and not meaning(cell) for cell in cells], problem)
    return cells


def _counts(table: Table, role: str) -> list[int | None]:
    if role not in table.roles:
        return [None] * len(table)
    column = table.counts(table.roles[role])
    values = without_rounding_error(column.values)
    is_count = np.isfinite(values) & (values >= 1) & (values == np.round(values))
    column.refuse(~is_count & ~np.isnan(values), "{} is not a whole number from 1 up. Correct it, or remove the row.")
    return [None if np.isnan(value) else int(value) for value in values]


def _shares(table: Table) -> list[float | None]:
    if "share" not in table.roles:
        return [None] * len(table)
    text = table.roles["share"].as_text()
    is_percentage = text.each(lambda cell: cell.endswith("%")) | is_of_shares(text.name)
    values = table.numbers(text.holding(text.each(lambda cell: cell.rstrip("% "), object))).values
    return [None if np.isnan(value) else float(value) for value in np.where(is_percentage, values / 100, values)]
