"""The reader's arguments that take one value, each with its words and its control."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....data.reading.code_pages import CODE_PAGES
from ..controls import Choice, Control, TextField
from .attempt import Attempt
from .files import SECOND_FILES
from .inputs import DateField, FileField, MomentField, PositiveField

USUAL_UNITS = {
    "h": "hours",
    "days": "days",
    "weeks": "weeks",
    "months": "months",
    "years": "years",
    "min": "minutes",
    "s": "seconds",
    "cycles": "cycles",
    "km": "km",
    "miles": "miles",
}
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16"} | {page.encoding: page.title for page in CODE_PAGES}
_MOMENTS = ("observed_from", "observed_until")


@dataclass(frozen=True)
class Field:
    """A field with ``options`` is a choice among them, and any other is typed."""

    label: str
    tooltip: str
    options: Mapping[Any, str] | None = None
    is_number: bool = False
    example: str = ""

    def words(self, value: Any) -> str:
        """The value as the user would say it."""
        if self.options and value in self.options:
            return self.options[value]
        return f"{value:.15g}" if isinstance(value, float) else str(value)


FIELDS = {
    "sheet": Field("Sheet", "The sheet that holds the data", {}),
    "encoding": Field("Encoding", "How the file stores its letters", _ENCODINGS),
    "delimiter": Field(
        "Separator", "What stands between two cells", {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"}
    ),
    "decimal": Field("Decimal mark", "As in 1.5 or 1,5", {".": "Point", ",": "Comma"}),
    "day_first": Field("Dates", "How to read 03/04/2021", {True: "Day first", False: "Month first"}),
    "unit": Field("Time unit", "The unit in which the table gives its times", example="such as landings"),
    "observed_from": Field("Records begin", "The date or age at which the records begin"),
    "observed_until": Field("Records end", "The date or age up to which units with no end of their own were observed"),
    "sample_size": Field("Units at the start", "All units, with those that never failed", is_number=True),
    "period": Field(
        "Length of a year",
        "In the unit of the ages or times: 12 for months, 365.25 for days, 8766 for hours",
        is_number=True,
        example="365.25 for days",
    ),
    "step": Field("Span of a row", "How much age one row of counts covers, in the unit of the ages", is_number=True),
    "inspections": Field(
        "Failures were",
        "Whether a failure's time is when it happened, or when it was found",
        {"none": "Seen as they happened", "single": "Found at one inspection", "successive": "Found at repeated ones"},
    ),
    "cumulative": Field(
        "Counts are", "Whether each count includes those before it", {False: "New failures", True: "Running totals"}
    ),
    "gaps": Field(
        "Each row is",
        "Whether the times are readings of a clock that runs on through repairs",
        {False: "A life of its own", True: "A reading of a running clock"},
    ),
    "types": Field("Upload the units' types", "A second table of unit and type"),
    "in_service": Field("Upload in-service dates", "A second table of unit and in-service date"),
}


def control_for(name: str, attempt: Attempt) -> Control:
    """The control for an argument. A date is typed, as a calendar reports each digit of a year as a change."""
    field = FIELDS[name]
    if name in SECOND_FILES:
        return FileField(field.label, field.tooltip)
    if name == "sheet":
        sheets = {sheet: sheet for sheet in attempt.file.sheet_names}
        return Choice(field.label, field.tooltip, {None: "Detect", **sheets})
    if field.options is not None:
        return Choice(field.label, field.tooltip, {None: "Detect", **field.options})
    if name in _MOMENTS:
        return MomentField(field.label, field.tooltip, is_dated=attempt.is_dated)
    typed = PositiveField if field.is_number else TextField
    return typed(field.label, field.tooltip, field.example)


def control_for_a_blank(name: str, attempt: Attempt) -> Control:
    """The control for a value that an answer leaves to the user. Its form has a button, so a calendar can serve."""
    if name in _MOMENTS and attempt.is_dated:
        return DateField(FIELDS[name].label, FIELDS[name].tooltip)
    return control_for(name, attempt)
