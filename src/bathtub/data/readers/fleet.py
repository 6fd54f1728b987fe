"""Reading `FleetCounts` from a long table, a wide one, or a repair log."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...errors import DataError
from ...text import listing
from ..checks import Column, as_label
from ..fleet import FleetCounts
from ..reading.dates import FAILURE_DATE, IN_SERVICE
from ..reading.headers import Vocabulary
from ..reading.numbers import looks_numeric
from ..reading.table import ColumnChoices, Source, Table, is_blank, read_table
from .repair_log import count_log

FleetSource: TypeAlias = "FleetCounts | Source"

ONE_TYPE = "all"
_UNIT = (
    "unit, units, unit id, id, ship, vessel, vehicle, asset, asset id, machine, serial, serial number, "
    "equipment, system, 함정, 함명, 장비, 호기"
)
_TYPE = "type, unit type, class, model, engine, engine type, family, 유형, 형식, 기종, 엔진"
VOCABULARY = Vocabulary(
    {
        "type": _TYPE,
        "unit": _UNIT,
        "age": "age, service year, year of service, ship age, 연차, 수명연차, 함령, 연령",
        "failures": "failures, failure count, count, counts, number of failures, repairs, events, event, n, "
        "고장회수, 고장횟수, 고장건수, 고장수",
        "exposure": "exposure, observed share, 관측기간",
        "time": "time, failure time, time of failure, age at failure, days, hours, 고장시간",
        "date": FAILURE_DATE,
        "in_service": IN_SERVICE,
        "start": "start, start date, from, observed from, observation start, window start, 관측시작, 관측시작일",
        "end": "end, end date, to, until, observed to, observed until, observation end, "
        "window end, 관측종료, 관측종료일",
    }
)


def read_fleet(
    source: FleetSource,
    types: "Source | Mapping[Any, Any] | None" = None,
    *,
    columns: ColumnChoices | None = None,
    period: float | None = None,
    day_first: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> FleetCounts:
    """Read a fleet's failures by unit and age.

    Three layouts are recognised:

    - long: ``unit, age, failures``, and optionally ``type`` and ``exposure``
    - wide: a column ``age`` and one for each unit, or a column ``unit`` and one for each age. A blank is unobserved.
    - a repair log, one row a failure: ``unit, date, in_service, end``, and optionally ``type`` and ``start``; a unit
      with no failure has a row with no date. With ages in place of dates it is ``unit, time`` and either ``end`` or
      a column of events in which 0 ends a unit's record.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or FleetCounts
    types : the same, or a mapping, optional
        Each unit's type, in two columns. With no types at all, the fleet is of one type.
    columns : mapping, optional
        A header or position for any of the roles above.
    period : float, optional
        For a log with ages: the length of one step of age in the log's unit, such as 365.25 for years from days.
    day_first : bool, optional
        For dates such as 03/04/2021, where the file does not settle it.
    sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_fleet(b"age,Ajax,Hero\\n1,4,\\n2,0,7\\n", types={"Ajax": "tug", "Hero": "ferry"}).to_dataframe()
        type  unit  age  failures  exposure
    0    tug  Ajax    1         4       1.0
    1    tug  Ajax    2         0       1.0
    2  ferry  Hero    2         7       1.0
    """
    if isinstance(source, FleetCounts) and types is None:
        return source
    source = source.to_dataframe().drop(columns="type") if isinstance(source, FleetCounts) else source
    table = read_table(
        source, VOCABULARY, columns, sheet=sheet, decimal=decimal, delimiter=delimiter, encoding=encoding
    )
    roles = table.roles.keys()
    if roles >= {"unit", "age", "failures"}:
        cells = {role: table.numbers(table.roles[role]) for role in roles & {"age", "failures", "exposure"}}
        cells |= {role: table.roles[role].as_text() for role in roles & {"unit", "type"}}
        table.keep(*cells)
    elif "unit" in roles and roles & {"date", "time"}:
        cells = count_log(table, period, day_first)
    elif len(roles & {"age", "unit"}) == 1 and "failures" not in roles and table.unused:
        cells = _from_matrix(table)
    else:
        raise DataError(
            f"Cannot tell how {listing(repr(column.name) for column in table.columns)} describe a fleet. It takes "
            "unit, age and failures; or age and a column for each unit; or a repair log. "
            'Name them with columns={"unit": ...}.'
        )
    if types is not None:
        given = _look_up(cells["unit"], types, table.notes)
        if "type" in cells:
            cells["type"].refuse(
                cells["type"].values != given.values, "{} is not this unit's type in types=. Correct one."
            )
        cells["type"] = given
    elif "type" not in cells:
        table.notes.append("There are no types, so the fleet is taken to be of one.")
    kinds = cells.get("type", ONE_TYPE)
    return FleetCounts(kinds, cells["unit"], cells["age"], cells["failures"], cells.get("exposure"), notes=table.notes)


def _from_matrix(table: Table) -> dict[str, Column]:
    if by_age := "age" in table.roles:  # any other known header, such as Model, is then a unit's name
        table.roles = {"age": table.roles["age"]}
    if not by_age and not any(looks_numeric(column.name) for column in table.unused):
        raise DataError('The table has no column of ages. Name it with columns={"age": ...}.')
    body = [
        column
        for column in table.unused
        if (by_age or looks_numeric(column.name)) and column.name.casefold() not in ("total", "sum", "mean", "합계")
        if not column.name.casefold().startswith("unnamed")
    ]
    if not body:
        raise DataError("The table has no column of counts with a unit's name at its head.")
    table.keep(*(["age"] if by_age else ["unit", "type"]), also=body)
    counts = [table.numbers(column) for column in body]
    where, rows = np.nonzero([~is_blank(column) for column in counts])

    def cell(index: int) -> str:
        return f"{body[0].row(rows[index])} under {body[where[index]].name!r}"

    heads = Column("header", np.array([column.name for column in body], dtype=object)[where], cell)
    cells = {"failures": Column("failures", np.array([column.values for column in counts])[where, rows], cell)}
    if by_age:
        return cells | {"unit": heads, "age": table.numbers(table.roles["age"]).rows(rows)}
    labels = {role: table.roles[role].as_text().rows(rows) for role in table.roles}
    return cells | labels | {"age": table.numbers(heads)}


def _look_up(units: Column, types: Any, notes: list[str]) -> Column:
    if isinstance(types, Mapping | pd.Series):
        known = {as_label(unit): as_label(kind) for unit, kind in types.items()}
    else:
        table = read_table(types, Vocabulary({"unit": _UNIT, "type": _TYPE}), None)
        if len(table.columns) == 2:
            table.roles |= dict(zip([r for r in ("unit", "type") if r not in table.roles], table.unused, strict=False))
        if len(table.roles) < 2:
            raise DataError("types= needs two columns, headed unit and type.")
        names, kinds = (table.roles[role].as_text() for role in ("unit", "type"))
        known = dict(zip(names.values, kinds.values, strict=True))
        names.refuse(
            [known[n] != k for n, k in zip(names.values, kinds.values, strict=True)], "{} has two types in types=."
        )
        table.keep("unit", "type")
        notes += [f"In types=: {note}" for note in table.notes]
    units.refuse([not known.get(unit) for unit in units.values], "unit {} has no type in types=. Add it there.")
    if idle := sorted(known.keys() - set(units.values)):
        notes.append(f"There are no counts for {listing(map(repr, idle))} of types=.")
    return units.holding(np.array([known[unit] for unit in units.values], dtype=object))
