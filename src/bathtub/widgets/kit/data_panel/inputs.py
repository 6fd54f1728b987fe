"""The controls that only the import panel needs. They refuse a bad value by their own label."""

import math
from typing import Any

import ipywidgets

from ....data.readers.opening import as_age
from ....data.reading.dates import is_date
from ....errors import DataError
from ..controls import Control, NumberField, TextField
from ..upload import Upload
from .files import File


class PositiveField(NumberField):
    def read(self) -> Any:
        value = super().read()
        if value is not None and not 0 < value < math.inf:
            raise DataError(f"{self.widget.description}: give a number above zero.")
        return value


class MomentField(TextField):
    """A typed date or, for a table of ages, a typed age."""

    def __init__(self, label: str, tooltip: str, *, is_dated: bool) -> None:
        super().__init__(label, tooltip, "year-month-day" if is_dated else "an age")
        self._is_dated = is_dated

    def read(self) -> str | None:
        text: str | None = super().read()
        if text is None or is_date(text):
            return text
        if self._is_dated:
            raise DataError(f"{self.widget.description}: {text!r} is not a date. Write it as in 2021-03-25.")
        age = as_age(text)
        if age is None or not 0 <= age < math.inf:
            raise DataError(f"{self.widget.description}: {text!r} is not an age. Write it as in 1500 or 12.5.")
        return text


class DateField(Control):
    """A date from a calendar, read as text that no order of day and month can change."""

    def __init__(self, label: str, tooltip: str) -> None:
        super().__init__(ipywidgets.DatePicker(description=label, tooltip=tooltip))

    def read(self) -> str | None:
        return None if self.widget.value is None else str(self.widget.value.isoformat())


class FileField(Control):
    def __init__(self, label: str, tooltip: str) -> None:
        super().__init__(Upload(description=label, tooltip=tooltip))

    def read(self) -> File | None:
        return File.uploaded(self.widget.value[0]) if self.widget.value else None
