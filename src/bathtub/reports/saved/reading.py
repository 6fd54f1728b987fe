"""From JSON values to Python values. Only the constructors and fits named in this package's tables are ever called."""

import reprlib
from typing import Any

import numpy as np

from ...data.advice import Advice, Answer
from .contents import Link
from .fields import Fields, FormatError, damaged
from .json_text import is_flat
from .vocabulary import MAX_DEPTH, OBJECT_TYPES, TAG

_NUMBERS_BEYOND_JSON = ("inf", "-inf", "nan")


class ValueReader:
    """It reads the values of one file. Each of the file's objects is made once, however often it is referred to."""

    def __init__(self) -> None:
        self._objects: list[Any] = []
        self._heights: list[int] = []  # for each object, the longest chain of references that starts from it
        self._tallest_used = 0

    def add_object(self, stored: Any, place: str) -> None:
        """Make the next of the file's objects, which may refer to those before it."""
        name = Fields(stored, place).text(TAG)
        if name not in OBJECT_TYPES:
            raise _unknown_type(name, place)
        self._tallest_used = 0
        values = {key: self.read(item, f"{place}.{key}") for key, item in stored.items() if key != TAG}
        if self._tallest_used >= MAX_DEPTH:
            raise damaged(place, "the objects are nested too deeply.")
        fields = Fields(values, place)
        try:
            with np.errstate(all="ignore"):
                made = OBJECT_TYPES[name].rebuild(fields)
        except FormatError:
            raise
        except Exception as error:  # scipy and numpy answer nonsense with exceptions of every class
            raise FormatError(f"The file's {place} ({name}) cannot be restored. {error}") from error
        fields.finish()
        self._objects.append(made)
        self._heights.append(self._tallest_used + 1)

    def read(self, stored: Any, place: str, depth: int = 0) -> Any:
        """Return the value that stands at a place in the file."""
        if depth > MAX_DEPTH:
            raise damaged(place, "the values are nested too deeply.")
        if isinstance(stored, list):
            return self._items(stored, place, depth)
        if not isinstance(stored, dict):
            return stored
        if TAG not in stored:
            return {key: self.read(item, f"{place}.{key}", depth + 1) for key, item in stored.items()}
        fields = Fields(stored, place)
        value = self._tagged(fields, depth)
        fields.finish()
        return value

    def _items(self, stored: list[Any], place: str, depth: int) -> list[Any]:
        if is_flat(stored):
            return stored
        return [self.read(item, f"{place}[{index}]", depth + 1) for index, item in enumerate(stored)]

    def _tagged(self, fields: Fields, depth: int) -> Any:
        match fields.text(TAG):
            case "number":
                return float(fields.such_that("value", _NUMBERS_BEYOND_JSON.__contains__, '"inf", "-inf" or "nan"'))
            case "tuple":
                return tuple(self._items(fields.items("items"), fields.place_of("items"), depth))
            case "mapping":
                return self._mapping(fields, depth)
            case "object":
                return self._object(fields)
            case "link":
                return Link(fields.whole_number("index"))
            case "advice":
                return self._advice(fields, depth)
            case "blank":
                return Ellipsis
            case unknown:
                raise _unknown_type(unknown, fields.place)

    def _mapping(self, fields: Fields, depth: int) -> dict[Any, Any]:
        mapping = {}
        for index, pair in enumerate(fields.items("pairs")):
            place = f"{fields.place_of('pairs')}[{index}]"
            if not isinstance(pair, list) or len(pair) != 2:
                raise damaged(place, "it must be a list of a key and its value.")
            key, value = self._items(pair, place, depth)
            if not _is_hashable(key):
                raise damaged(place, f"{reprlib.repr(key)} cannot be a key.")
            if key in mapping:
                raise damaged(place, f"the key {reprlib.repr(key)} is given twice.")
            mapping[key] = value
        return mapping

    def _object(self, fields: Fields) -> Any:
        index = fields.whole_number("index")
        if not 0 <= index < len(self._objects):
            raise damaged(fields.place, f"it refers to objects[{index}], which is missing or comes too late.")
        self._tallest_used = max(self._tallest_used, self._heights[index])
        return self._objects[index]

    def _advice(self, fields: Fields, depth: int) -> Advice:
        place = fields.place_of("answers")
        answers = []
        for index, stored in enumerate(self._items(fields.items("answers"), place, depth)):
            answer = Fields(stored, f"{place}[{index}]")
            answers.append(Answer(answer.text("meaning"), answer.mapping("arguments")))
            answer.finish()
        return Advice(fields.text("problem"), *answers, in_code=fields.text("in_code"), in_form=fields.text("in_form"))


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _unknown_type(name: str, place: str) -> FormatError:
    return FormatError(
        f"The file has the unknown type {reprlib.repr(name)} at {place}. If a later release wrote it, upgrade bathtub."
    )
