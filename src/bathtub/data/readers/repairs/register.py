"""The second table of a log: when each unit went into service, and which units exist at all."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ....errors import DataError
from ...reading.dates import is_date
from ...reading.numbers import is_blank
from ...reading.table import Table
from .. import vocabularies
from ..clues import unused_clues
from ..opening import open_table

NAME = "the table of in-service dates"


def is_one_date(in_service: object) -> bool:
    return isinstance(in_service, date | np.datetime64) or (isinstance(in_service, str) and is_date(in_service))


def open_register(source: Any) -> Table:
    """A table with the roles ``unit`` and ``in_service``, from a file, a frame or a mapping."""
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["unit", "in service"], dtype=object)
    try:
        table = open_table(source, vocabularies.UNIT_DATES)
    except DataError as error:
        raise DataError(f"In {NAME}: {error}") from error
    dates = [clues.column for clues in unused_clues(table) if clues.has_dates]
    if "in_service" not in table.roles and (len(dates) == 1 or "start" in table.roles):
        table.roles["in_service"] = dates[0] if len(dates) == 1 else table.roles.pop("start")
    others = [clues for clues in unused_clues(table) if not clues.has_dates]
    labels = [clues for clues in others if clues.is_a_label] or others
    if "unit" not in table.roles and len(labels) == 1:
        table.roles["unit"] = labels[0].column
    if not table.roles.keys() >= {"unit", "in_service"}:
        raise DataError(f"Head two columns of {NAME} 'unit' and 'in service'.")
    for clues in unused_clues(table):
        if clues.has_dates and is_blank(clues.column).any() and "end" not in table.roles:
            table.warn(f"In {NAME}, {clues.name!r} was not read. If those units left service then, head it 'end'.")
    return table
