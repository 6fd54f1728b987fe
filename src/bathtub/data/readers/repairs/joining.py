"""Joining the second table of a log to its rows."""

from typing import Any

import numpy as np

from ....text import plural
from ...checks import Column
from ...reading.matching import spelling_key
from ...reading.table import Table
from . import register
from .events import Events


def join_register(
    table: Table,
    second: Table,
    units: Column,
    events: Events,
    types: Column | None,
    dates: dict[str, Column],
    day_first: bool | None,
) -> tuple[Column, Events, Column | None]:
    """Add the second table's rows below the log's, as rows with no event. ``dates`` is extended in place."""
    names = second.labels(second.roles["unit"])
    names.refuse(names.values == "", f"the unit is missing in {register.NAME}. Fill it in.")
    as_in_the_log = {spelling_key(cell): cell for cell in units.coded[1]}
    in_the_log = set(units.coded[1])
    names = names.holding(
        names.each(lambda cell: cell if cell in in_the_log else as_in_the_log.get(spelling_key(cell), cell), object)
    )
    if "in_service" not in dates:
        listed = set(names.values)
        units.refuse(units.each(lambda cell: cell not in listed), f"unit {{}} is not in {register.NAME}. Add it there.")

    def stacked(top: Column | None, bottom: Column | None, blank: Any) -> Column:
        def row(position: int) -> str:
            return (
                units.row(position)
                if position < len(units)
                else f"{names.row(position - len(units))} of {register.NAME}"
            )

        parts = [
            np.full(len(rows), blank, dtype=object if blank == "" else None) if column is None else column.values
            for column, rows in ((top, units), (bottom, names))
        ]
        return Column((top or bottom or units).name, np.concatenate(parts), row)

    facts = second.dates(("in_service", "start", "end"), {}, day_first)
    for role in {"date", "in_service", "start", "end"} & {*dates, *facts}:
        dates[role] = stacked(dates.get(role), facts.get(role), np.datetime64("NaT", "s"))
    if types is not None or "type" in second.roles:
        types = stacked(types, second.labels(second.roles["type"]) if "type" in second.roles else None, "")
    second.keep(*second.roles)
    table.notes += [f"In {register.NAME}: {note}" for note in second.notes]
    table.warnings += second.warnings
    if quiet := len(set(names.values) - in_the_log):
        table.notes.append(f"The log has no row for {plural(quiet, 'unit')} of {register.NAME}, which never failed.")
    longer = Events(*(np.append(values, np.zeros(len(names), dtype=values.dtype)) for values in vars(events).values()))
    return stacked(units, names, ""), longer, types
