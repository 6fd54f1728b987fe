"""A field for each of the sources' attributes."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from ....data import RateEvidence
from ....data.attributes import is_known, is_numeric
from ....text import listing, number, shortened
from ...kit.controls import Control, NumberField, TextField, number_text
from ...kit.panel import replace_children

_MOST_LETTERS = 24


def attribute_text(value: Any) -> str:
    """Return an attribute's value as its field shows it."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_text(value) if value == value else ""
    return "" if value is None else str(value)


class AttributeFields(Control):
    """Its value maps the attributes that are filled in to numbers or to text. ``purpose`` begins each tooltip."""

    def __init__(self, purpose: str) -> None:
        super().__init__(ipywidgets.VBox().add_class("bt-fold"))
        self.fields: dict[str, TextField] = {}
        self._purpose = purpose
        self._offered: list[tuple[str, bool, str]] = []
        self._edited: Callable[[], None] = lambda: None

    def offer(self, data: RateEvidence) -> None:
        offered = [(name, is_numeric(values), _examples(values)) for name, values in data._attributes.items()]
        if [each[:2] for each in offered] != [each[:2] for each in self._offered]:
            self.fields = {name: self._field(name, holds_numbers) for name, holds_numbers, _ in offered}
            replace_children(self.widget, [field.box for field in self.fields.values()])
        for name, _, examples in offered:
            self.fields[name].widget.placeholder = examples
        self._offered = offered

    def _field(self, name: str, holds_numbers: bool) -> TextField:
        kind = NumberField if holds_numbers else TextField
        field = kind(shortened(name, _MOST_LETTERS), f"{self._purpose}: {name}. It may be left blank")
        field.widget.add_class("bt-one-line")
        field.on_edit(lambda: self._edited())
        return field

    def on_edit(self, edited: Callable[[], None]) -> None:
        self._edited = edited

    def read(self) -> dict[str, Any]:
        values = {name: field.read() for name, field in self.fields.items()}
        return {name: value for name, value in values.items() if value is not None}

    def _show(self, value: Mapping[str, Any]) -> None:
        for name, field in self.fields.items():
            with field.echo:
                field.widget.value = attribute_text(value.get(name))


def _examples(values: Any) -> str:
    known = values[is_known(values)]
    if known.size and is_numeric(values):
        return f"{number(known.min())} to {number(known.max())}"
    return listing(dict.fromkeys(known), "or")
