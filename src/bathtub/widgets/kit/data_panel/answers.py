"""The blanks in one of the reader's answers, and the small form that fills them."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from ....data.advice import Answer
from ....errors import DataError
from ..controls import Choice, Control
from ..messages import error_html
from ..panel import button, row
from .attempt import Attempt
from .choices import CODES
from .fields import control_for_a_blank
from .inputs import FileField
from .parts import hint_html


def blank_roles(answer: Answer) -> list[str]:
    return [role for role, choice in (answer.arguments.get("columns") or {}).items() if choice is Ellipsis]


def blank_fields(answer: Answer) -> list[str]:
    return [name for name, value in answer.arguments.items() if value is Ellipsis and name not in CODES]


def needs_a_form(answer: Answer) -> bool:
    return bool(blank_roles(answer) or blank_fields(answer))


def needs_ticks(answer: Answer) -> bool:
    """Whether the answer leaves it to the user to say what the values of the status mean."""
    return any(_is_blank(answer.arguments.get(name)) for name in CODES)


def known_arguments(answer: Answer) -> dict[str, Any]:
    """The answer's arguments, less its blanks."""
    arguments = {name: value for name, value in answer.arguments.items() if not _is_blank(value)}
    if columns := answer.arguments.get("columns"):
        arguments["columns"] = {role: choice for role, choice in columns.items() if choice is not Ellipsis}
    return arguments


def _is_blank(value: Any) -> bool:
    return value is Ellipsis or (isinstance(value, list | Mapping) and any(item is Ellipsis for item in value))


class AnswerForm(ipywidgets.VBox):
    """One control for each blank. Some may stay empty: the reader asks again for what it still lacks."""

    def __init__(self, answer: Answer, attempt: Attempt, apply: Callable[[Mapping[str, Any]], None]) -> None:
        self._answer = answer
        self._attempt = attempt
        self._apply = apply
        self._roles = {role: self._column_choice(role) for role in blank_roles(answer)}
        self._fields = {name: control_for_a_blank(name, attempt) for name in blank_fields(answer)}
        self._message = ipywidgets.HTML()
        for control in self._fields.values():
            if isinstance(control, FileField):
                control.widget.observe(self._name_the_file, "value")
        controls = [control.widget for control in (*self._roles.values(), *self._fields.values())]
        confirm = button("Apply", "Read the table with these values", self._confirm)
        confirm.button_style = "primary"
        super().__init__([row(*controls, confirm), self._message])
        self.add_class("bt-blanks")

    def _column_choice(self, role: str) -> Control:
        attempt = self._attempt
        width = 0 if attempt.whole is None else len(attempt.whole.columns)
        columns = {position: attempt.title(position) for position in range(width)}
        label = attempt.kind.role_words[role]
        choice = Choice(label, f"The column in the role “{label}”", {None: "Choose a column", **columns})
        choice.show(attempt.detected_roles.get(role))
        return choice

    def _name_the_file(self, change: Any) -> None:
        if change.new:
            self._message.value = hint_html(f"{change.new[0]['name']} is ready to apply.")

    def _confirm(self) -> None:
        try:
            arguments = self._arguments()
        except DataError as error:
            self._message.value = error_html(error)
            return
        self._apply(arguments)

    def _arguments(self) -> dict[str, Any]:
        positions = _filled(self._roles)
        values = _filled(self._fields)
        if not positions and not values:
            raise DataError("Fill this in first.")
        arguments = known_arguments(self._answer) | values
        if positions:
            # A column that the user names here leaves the role that they gave it earlier.
            earlier = {
                role: choice
                for role, choice in arguments["columns"].items()
                if self._attempt.position(choice) not in positions.values()
            }
            named = {role: self._attempt.reference(position) for role, position in positions.items()}
            arguments["columns"] = earlier | named
        return arguments


def _filled(controls: Mapping[str, Control]) -> dict[str, Any]:
    values = {name: control.read() for name, control in controls.items()}
    return {name: value for name, value in values.items() if value is not None}
