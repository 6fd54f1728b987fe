"""The second table of a fleet: each unit's type."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ....errors import DataError
from ....text import listing
from ...checks import Column
from ...reading.matching import spelling_key
from .. import vocabularies
from ..opening import open_table

NAME = "the table of types"


def look_up_types(units: Column, types: Any, notes: list[str]) -> Column:
    """Each row's type, from a mapping or a table of two columns."""
    if isinstance(types, Mapping | pd.Series):
        types = pd.DataFrame(list(types.items()), columns=["unit", "type"], dtype=object)
    table = open_table(types, vocabularies.UNIT_TYPES)
    if len(table.columns) == 2:
        open_roles = [role for role in ("unit", "type") if role not in table.roles]
        table.roles |= dict(zip(open_roles, table.unused, strict=False))
    if len(table.roles) < 2:
        raise DataError(f"Head two columns of {NAME} 'unit' and 'type'.")
    names = table.roles["unit"].as_text()
    kinds = table.labels(table.roles["type"])
    known = dict(zip(names.values, kinds.values, strict=True))
    names.refuse(names.each(known.get, object) != kinds.values, f"{{}} has two types in {NAME}.")
    table.keep("unit", "type")
    notes += [f"In {NAME}: {note}" for note in table.notes]

    by_spelling = {spelling_key(name): kind for name, kind in known.items()}
    found = units.each(lambda unit: known.get(unit) or by_spelling.get(spelling_key(unit), ""), object)
    units.refuse(found == "", f"unit {{}} has no type in {NAME}. Add it there.")
    counted = set(map(spelling_key, units.coded[1]))
    if idle := sorted(name for name in known if spelling_key(name) not in counted):
        notes.append(f"There are no counts for {listing(map(repr, idle))} of {NAME}.")
    return units.holding(np.asarray(found))
