"""What is known of each source of rates beside its record, such as its climate or its age."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..errors import DataError
from ..text import plural
from .checks import Column, as_label

Attributes: TypeAlias = Mapping[str, Any] | pd.DataFrame


def checked_attributes(given: Attributes | None, length: int) -> dict[str, Any]:
    """Return each attribute as an array: of floats with NaN for a blank, or else of text with "" for a blank."""
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.DataFrame):
        raise DataError('attributes must map names to columns, as in {"climate": ["coastal", "inland"]}.')
    columns = {}
    for key, values in given.items():
        name = as_label(key)
        if not name or name in columns:
            raise DataError(f"Each attribute needs a name of its own, which {name!r} is not.")
        columns[name] = _checked_column(name, values, length)
        columns[name].flags.writeable = False
    return columns


def _checked_column(name: str, values: Any, length: int) -> Any:
    cells = np.array(values, dtype=object)
    if cells.shape != (length,):
        raise DataError(f"The attribute {name!r} must be a flat list of {plural(length, 'value')}, one a source.")
    labels = np.array([as_label(cell) for cell in cells], dtype=object)
    filled = labels != ""
    if not all(isinstance(cell, Real) and not isinstance(cell, bool) for cell in cells[filled]):
        return labels
    numbers = np.where(filled, cells, np.nan).astype(float)
    Column(name, numbers).refuse(np.isinf(numbers), "the attribute is infinite. Correct it, or leave it blank.")
    return numbers


def is_numeric(values: Any) -> bool:
    """Whether a checked attribute holds numbers, and not categories."""
    return bool(values.dtype.kind == "f")


def is_known(values: Any) -> Any:
    """Whether each cell of a checked attribute is filled in."""
    return ~np.isnan(values) if is_numeric(values) else values != ""
