"""From Python values to JSON values."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ...data.advice import Advice
from ...errors import DataError
from .contents import Link
from .fields import Cells, NotStorableError
from .vocabulary import MAX_DEPTH, OBJECT_TYPES, RESERVED_PREFIX, TAG


class ValueWriter:
    """It writes the values of one file, and gathers their data, distributions and fits in ``objects``, each once.

    An object comes after all those that it refers to.
    """

    def __init__(self) -> None:
        self.objects: list[dict[str, Any]] = []
        self._index_by_id: dict[int, int] = {}
        self._originals: list[Any] = []  # kept alive, so that Python gives none of their ids to another object

    def write(self, value: Any, description: str) -> Any:
        """Return the value as JSON. The description names it for the user, in case it cannot be stored."""
        try:
            return self._value(value, 0)
        except NotStorableError as reason:
            raise DataError(f"Cannot save {description}: {reason}") from None

    def write_by_name(self, values: Mapping[Any, Any], noun: str, owner: str) -> Any:
        """Return a mapping as JSON. An error names the entry, as in "the part 'pump' of analysis 2"."""
        pairs = []
        for name, value in values.items():
            description = f"the {noun} {name!r} of {owner}"
            pairs.append([self.write(name, description), self.write(value, description)])
        return _mapping(pairs)

    def _value(self, value: Any, depth: int) -> Any:
        if depth >= MAX_DEPTH:
            raise NotStorableError("it holds itself, or is nested too deeply. Give it a simpler value.")
        if isinstance(value, np.ndarray | np.bool_ | pd.Index):
            value = value.tolist()
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, Advice):
            return self._advice(value, depth)
        if isinstance(value, str):
            return str(value)
        if isinstance(value, Real) and not isinstance(value, np.timedelta64):  # numpy counts a duration as an integer
            return _number(value)
        if isinstance(value, Cells):
            return value.items
        if isinstance(value, list | range):
            return self._items(value, depth)
        if isinstance(value, tuple):
            return {TAG: "tuple", "items": self._items(value, depth)}
        if isinstance(value, Mapping | pd.Series):
            return _mapping([self._items(pair, depth) for pair in value.items()])
        if isinstance(value, Link):
            return {TAG: "link", "index": self._value(value.index, depth + 1)}
        if value is Ellipsis:
            return {TAG: "blank"}
        return {TAG: "object", "index": self._object_index(value, depth)}

    def _items(self, values: Any, depth: int) -> list[Any]:
        return [self._value(value, depth + 1) for value in values]

    def _advice(self, advice: Advice, depth: int) -> dict[str, Any]:
        answers = [{"meaning": answer.meaning, "arguments": answer.arguments} for answer in advice.answers]
        return {
            TAG: "advice",
            "problem": str(advice.problem),
            "answers": self._items(answers, depth),
            "in_code": str(advice.in_code),
            "in_form": str(advice.in_form),
        }

    def _object_index(self, value: Any, depth: int) -> int:
        if id(value) not in self._index_by_id:
            stored = self._object(value, depth)
            self._index_by_id[id(value)] = len(self.objects)
            self._originals.append(value)
            self.objects.append(stored)
        return self._index_by_id[id(value)]

    def _object(self, value: Any, depth: int) -> dict[str, Any]:
        kind = next((kind for kind in OBJECT_TYPES.values() if kind.matches(value)), None)
        if kind is None:
            raise NotStorableError(_why_not(value))
        stored = {TAG: kind.name}
        for name, field in kind.describe(value).items():
            if field is not None:
                stored[name] = self._value(field, depth + 1)
        return stored


def _number(value: Real) -> Any:
    if isinstance(value, Integral):
        return int(value)
    number = float(value)
    if math.isfinite(number):
        return number
    return {TAG: "number", "value": str(number)}


def _mapping(pairs: list[list[Any]]) -> dict[str, Any]:
    if all(isinstance(key, str) and not key.startswith(RESERVED_PREFIX) for key, _ in pairs):
        return dict(pairs)
    return {TAG: "mapping", "pairs": pairs}


def _why_not(value: Any) -> str:
    name = type(value).__name__
    if hasattr(value, "cdf"):
        return (
            f"a file holds no code, so it cannot hold a distribution of the class {name}. Put one of bathtub's or "
            "scipy's in its place, such as the approximation bathtub.fit_gph(distribution).distribution."
        )
    return f"a file cannot hold a value of the class {name}. Put numbers, text, data or a distribution in its place."
