"""Reading `FleetCounts` from a long table, a wide one, or a repair log."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ....arrays import Booleans
from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...checks import Column
from ...fleet import FleetCounts
from ...fleet_steps import AGES_TOO_HIGH
from ...reading.loading import Source
from ...reading.matching import rows_named
from ...reading.table import ColumnChoices, Ignored, RowChoices, Table
from ...repairs import RepairLog
from .. import kinds, vocabularies
from ..clues import clues_for, unused_clues
from ..opening import names_its_data, open_table, reading, rows_of
from ..repairs.log import LogStatement, read_log
from . import subsystems
from .counting import ages_in_a_year, count_by_age, subsystem_of_each_event
from .tables import (
    Cells,
    as_new_failures,
    doubt_a_total,
    doubt_the_ages,
    from_long_table,
    from_wide_table,
    keep_filtered_years,
    year_in_the_header,
)
from .unit_types import NAME, look_up_types

FleetSource: TypeAlias = "FleetCounts | RepairLog | Source"

ONE_TYPE = "all"
_OF_THE_RESULT = ("type", "unit", "age", "subsystem")


@names_its_data
def read_fleet(
    source: FleetSource,
    types: "Source | Mapping[Any, Any] | None" = None,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    cumulative: bool | None = None,
    period: float | None = None,
    step: float | None = None,
    in_service: object = None,
    failure_codes: Iterable[object] | None = None,
    observed_from: object = None,
    observed_until: object = None,
    day_first: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> FleetCounts:
    """Read a fleet's failures by unit and age.

    Four layouts are recognised:

    - long: ``unit, age, failures``, and optionally ``type`` and ``exposure``
    - wide: a column ``age`` and one for each unit, or a column ``unit`` and one for each age. A blank is unobserved.
    - by subsystem: ``unit, age`` and a column of counts for each subsystem. Unless they add up to a column
      ``failures``, say so with ``columns={"failures": None}``.
    - a repair log, as `read_repairs` takes it. Its failures are counted by year of service.

    In the others, a column ``subsystem`` says which part of the unit each row is about; see `FleetCounts`.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame, RepairLog or FleetCounts
    types : the same, or a mapping, optional
        Each unit's type, in two columns. With no types at all, the fleet is of one type.
    columns : mapping, optional
        A header or position for any of the roles above.
    where : mapping, optional
        For a header, or for ``type``, ``unit`` or ``age`` in any layout, the values to keep.
    cumulative : bool, optional
        Whether each unit's counts are running totals.
    period : float, optional
        The length of a year in the unit of the ages, such as 12 for months, if their header does not state it.
        A log with ages is counted in steps of this length. If it is in days, weeks or months, the step may also be
        other than a year.
    step : float, optional
        For counts: the span of age that one row covers, as for `FleetCounts`.
    in_service, failure_codes, observed_from, observed_until
        For a log, as for `read_repairs`.
    ignore, day_first, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_fleet(b"age,Ajax,Hero\\n1,4,\\n2,0,7\\n", types={"Ajax": "tug", "Hero": "ferry"}).to_dataframe()
        type  unit  age  failures  exposure
    0    tug  Ajax    1         4       1.0
    1    tug  Ajax    2         0       1.0
    2  ferry  Hero    2         7       1.0
    """
    statement = LogStatement(failure_codes, in_service, observed_from, observed_until, None, day_first)
    where = where or {}
    if isinstance(source, FleetCounts | RepairLog):
        _refuse_arguments_of_a_log(statement, f"A {type(source).__name__}")
    if isinstance(source, FleetCounts):
        data = _restated(source, period, step)
        return _filtered(data if types is None else _with_other_types(data, types), where)
    if isinstance(source, RepairLog):
        return _filtered(_from_log(source, period, step, types, None), where)
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    with reading(source, kinds.FLEET, columns, where, ignore, file_options) as table:
        return _from_table(table, where, types, period, step, cumulative, statement)


def _from_table(
    table: Table,
    where: RowChoices,
    types: Any,
    period: float | None,
    step: float | None,
    cumulative: bool | None,
    statement: LogStatement,
) -> FleetCounts:
    afterwards = {key: values for key, values in where.items() if key in _OF_THE_RESULT and not table.has(key)}
    where = {key: values for key, values in where.items() if key not in afterwards}
    if not _states_a_log(statement) and not subsystems.has_a_column_for_each(table):
        subsystems.ask_about_a_column_for_each(table)
    if _is_a_log(table, statement):
        subsystems.doubt_the_units_of_a_log(table)
        log = read_log(table, where, statement)
        return _filtered(_from_log(log, period, step, types, subsystem_of_each_event(table, log)), afterwards)
    _refuse_arguments_of_a_log(statement, "A table of counts")
    table.set_filters(where)
    cells = _cells(table, cumulative, afterwards)
    if period is None:
        period = year_in_the_header(table)
    data = _with_types(cells, types, table.notes, table.warnings, period=period, step=step)
    return _filtered(data, afterwards)


def _restated(data: FleetCounts, period: float | None, step: float | None) -> FleetCounts:
    if period is None and step is None:
        return data
    given = {"period": period, "step": step}
    steps: dict[str, Any] = data._stated | {name: value for name, value in given.items() if value is not None}
    # The new counts raise this doubt again if it still holds.
    notes = [note for note in data.notes if note != AGES_TOO_HIGH]
    warnings = [warning for warning in data.warnings if warning != AGES_TOO_HIGH]
    return FleetCounts(**dict(data.to_dataframe(by_subsystem=True).items()), **steps, notes=notes, warnings=warnings)


def _is_a_log(table: Table, statement: LogStatement) -> bool:
    roles = table.roles.keys()
    if roles >= {"unit", "age", "failures"}:
        return not clues_for(table, "failures").has_numbers and bool(clues_for(table, "failures").cells)
    if subsystems.has_a_column_for_each(table) and not _states_a_log(statement):
        return False
    if "unit" not in roles:
        if "age" not in roles and "time" not in table.choices and kinds.FLEET.matches(table):
            table.roles["age"] = table.columns[0]  # a wide table, whose ages are headed "Year" or "Time"
        return "age" not in roles and (bool(roles & {"date", "time", "gap"}) or kinds.REPAIRS.matches(table))
    has_dates = any(clues.has_dates for clues in unused_clues(table))
    has_events = bool(roles & {"event", "censored"}) or statement.failure_codes is not None
    return bool(roles & {"date", "time", "gap"}) or has_events or (has_dates and not kinds.FLEET.matches(table))


def _states_a_log(statement: LogStatement) -> bool:
    return any(getattr(statement, name) is not None for name in vars(statement) if name != "day_first")


def _refuse_arguments_of_a_log(statement: LogStatement, source: str) -> None:
    if _states_a_log(statement):
        raise DataError(f"{source} takes no failure codes, in-service dates or window of observation.")


def _cells(table: Table, cumulative: bool | None, afterwards: RowChoices) -> Cells:
    roles = table.roles.keys()
    is_long = roles >= {"unit", "age", "failures"} or subsystems.has_a_column_for_each(table)
    if not is_long and "age" not in table.choices:
        otherwise = []
        if "age" in roles:
            otherwise.append(Answer("each other column is one unit's counts", table.choosing(age=table.roles["age"])))
        kinds.refuse_other_kinds(table, kinds.RATES, kinds.ONE_SHOT, kinds.LIFETIMES, otherwise=tuple(otherwise))
    is_wide = len(roles & {"age", "unit"}) == 1 and "failures" not in roles and bool(table.unused)
    if not is_long and not is_wide:
        raise DataError(
            Advice(
                f"Cannot tell how {listing(repr(column.name) for column in table.columns)} describe a fleet. It takes "
                "unit, age and failures; or age and a column for each unit; or a repair log.",
                Answer("you can name them", table.choosing(unit=..., age=..., failures=...)),
            )
        )
    if is_long and "failures" in roles:
        keep_filtered_years(table)
    else:
        table.apply_filters()
    cells = from_long_table(table) if is_long else from_wide_table(table)
    doubt_the_ages(table, cells["age"])
    if "unit" not in afterwards:
        doubt_a_total(table, cells, "unit")
    if "subsystem" in cells:
        doubt_a_total(table, cells, "subsystem")
    return as_new_failures(table, cells, cumulative)


def _from_log(log: RepairLog, period: float | None, step: float | None, types: Any, labels: Any) -> FleetCounts:
    if step is not None:
        raise DataError("A log has no rows of counts, so it takes no span of a row.")
    notes = list(log.notes)
    warnings = list(log.warnings)
    cells = count_by_age(log, period, notes, labels)
    if not log.from_new:
        warnings.append(
            "With no in-service dates, an age is a year of the records. The counts then show a trend over the "
            "calendar, and not how a unit ages."
        )
    return _with_types(cells, types, notes, warnings, period=ages_in_a_year(log, period), step=1.0)


def _with_other_types(data: FleetCounts, types: Any) -> FleetCounts:
    table = open_table(data.to_dataframe(by_subsystem=True).drop(columns="type"), vocabularies.FLEET)
    cells = table.roles | {"unit": table.roles["unit"].as_text()}
    return _with_types(cells, types, [], list(data.warnings), **data._stated)


def _with_types(
    cells: Cells,
    types: Any,
    notes: list[str],
    warnings: list[str],
    *,
    period: float | None = None,
    step: float | None = None,
) -> FleetCounts:
    unit_types: Any = cells.get("type", ONE_TYPE)
    if types is not None:
        unit_types = look_up_types(cells["unit"], types, notes)
        if "type" in cells:
            own, given = (column.each(str.casefold, object) for column in (cells["type"], unit_types))
            cells["type"].refuse(own != given, f"{{}} is not this unit's type in {NAME}. Correct one.")
    elif "type" not in cells:
        notes.append("There are no types, so the fleet is taken to be of one.")
    return FleetCounts(
        unit_types,
        cells["unit"],
        cells["age"],
        cells["failures"],
        cells.get("exposure"),
        period=period,
        step=step,
        subsystem=cells.get("subsystem"),
        notes=notes,
        warnings=warnings,
    )


def _filtered(data: FleetCounts, where: RowChoices) -> FleetCounts:
    if not where:
        return data
    frame = data.to_dataframe(by_subsystem=True)
    rows = dict(frame[_passing(data, frame, where)].items())
    notes = [*data.notes, f"Kept the counts that pass the filter on {listing(map(repr, where))}."]
    return FleetCounts(**rows, **data._steps, notes=notes, warnings=data.warnings)


def _passing(data: FleetCounts, frame: pd.DataFrame, where: RowChoices) -> Booleans:
    """Return which rows of the table by subsystem pass the filters."""
    if not data.subsystems:
        return rows_of(data, where)
    of_cells = {key: values for key, values in where.items() if key != "subsystem"}
    passes = np.repeat(rows_of(data, of_cells), len(data.subsystems))
    if "subsystem" in where:
        passes &= rows_named(Column("subsystem", frame["subsystem"].to_numpy(dtype=object)), where["subsystem"])
    return passes
