"""The controls of a form. Each shows one setting, and reports what the user does to it."""

import csv
import math
import re
import threading
from collections.abc import Callable, Mapping
from html import escape
from typing import Any, ClassVar

import ipywidgets

from ...errors import DataError
from .look_ahead import Step
from .panel import reveal

_AUTOMATIC = ""  # stands for None, which to a dropdown means that nothing is selected; no label is empty
_STARTS_FORMULA = re.compile(r"[$\\]")


class Echo(threading.local):
    """Marks the changes that this thread makes to a widget, so they are not taken for the user's."""

    active = 0

    def __enter__(self) -> None:
        self.active += 1

    def __exit__(self, *_: object) -> None:
        self.active -= 1

    def watch(self, widget: Any, trait: str, edited: Callable[[], None]) -> None:
        """Call ``edited`` when the user changes the trait."""
        widget.observe(lambda _: None if self.active else edited(), trait)


class Control:
    """``widget`` holds the value, and ``box`` is what stands in the form."""

    step: Step | None = None  # a slider's move, for as long as it is being reported

    def __init__(self, widget: Any) -> None:
        self.widget = widget
        self.box = widget
        self.echo = Echo()
        label = getattr(widget, "description", "")
        self._escaped_label = label if _STARTS_FORMULA.search(label) else None
        if self._escaped_label:
            widget.description_allow_html = True
            widget.description = literal_html(label)

    @property
    def label(self) -> str:
        return str(self._escaped_label or self.widget.description)

    def words(self, value: Any) -> str | None:
        """Return what the control calls the value, if it has words of its own for it."""
        return None

    def on_edit(self, edited: Callable[[], None]) -> None:
        self.echo.watch(self.widget, "value", edited)

    def accepts(self, value: Any) -> bool:
        """Whether the user could have chosen this value. It is asked of what was selected before, or in a file."""
        return isinstance(value, type(self.widget.value))

    def read(self) -> Any:
        return self.widget.value

    def show(self, value: Any) -> None:
        with self.echo:
            self._show(value)

    def _show(self, value: Any) -> None:
        self.widget.value = value

    def enable(self, enabled: object) -> None:
        self.widget.disabled = not enabled

    def reveal(self, shown: object) -> None:
        reveal(self.box, shown)


class Choice(Control):
    """A dropdown. A value from code that it lacks is added to it."""

    _WIDGET: ClassVar[Any] = ipywidgets.Dropdown

    def __init__(self, label: str, tooltip: str, options: Mapping[Any, str]) -> None:
        self._options = dict(options)
        super().__init__(self._WIDGET(description=label, tooltip=tooltip, options=self._pairs()))

    def _text(self, value: Any) -> str:
        return number_text(value) if isinstance(value, float) else str(value)

    def words(self, value: Any) -> str | None:
        return self._options[value] if self.accepts(value) and value in self._options else None

    def _pairs(self) -> list[tuple[str, Any]]:
        return [(text, _AUTOMATIC if value is None else value) for value, text in self._options.items()]

    def offer(self, options: Mapping[Any, str]) -> None:
        """Replace the options. The selection stays if it is among them; else it is the first."""
        if list(options.items()) != list(self._options.items()):
            selected = self._selected()
            self._options = dict(options)
            with self.echo, self.widget.hold_sync():
                self.widget.options = self._pairs()
                self._show(selected if selected in options else next(iter(options)))

    def accepts(self, value: Any) -> bool:
        return value in list(self._options)

    def _selected(self) -> Any:
        return None if self.widget.value == _AUTOMATIC else self.widget.value

    def read(self) -> Any:
        return self._selected()

    def _show(self, value: Any) -> None:
        if value not in self._options:
            self.offer(self._options | {value: self._text(value)})
        self.widget.value = _AUTOMATIC if value is None else value


class ListBox(Choice):
    """A list with several options in view."""

    _WIDGET = ipywidgets.Select


class Switch(Control):
    def __init__(self, label: str, tooltip: str) -> None:
        super().__init__(ipywidgets.Checkbox(description=label, tooltip=tooltip, indent=False))


class TextField(Control):
    """A line of text. An empty one is None."""

    def __init__(self, label: str, tooltip: str, placeholder: str = "") -> None:
        super().__init__(
            ipywidgets.Text(description=label, tooltip=tooltip, placeholder=placeholder, continuous_update=False)
        )

    def read(self) -> Any:
        return self.widget.value.strip() or None

    def _show(self, value: Any) -> None:
        self.widget.value = value or ""


class NumberList(TextField):
    """Numbers typed on one line."""

    def read(self) -> Any:
        return typed_numbers(self.label, self.widget.value) or None

    def _show(self, value: Any) -> None:
        self.widget.value = ", ".join(map(number_text, value or ()))


class NumberField(TextField):
    """One typed number, or None."""

    def read(self) -> float | None:
        return typed_number(self.label, self.widget.value) if self.widget.value.strip() else None

    def _show(self, value: float | None) -> None:
        self.widget.value = "" if value is None else number_text(value)


class LimitedField(NumberField):
    """A typed number or a blank. A number that breaks the rule is refused here, so that it never reaches the fit."""

    def __init__(
        self, label: str, tooltip: str, placeholder: str, is_allowed: Callable[[float], bool], rule: str
    ) -> None:
        super().__init__(label, tooltip, placeholder)
        self._is_allowed = is_allowed
        self._rule = rule
        self.widget.add_class("bt-one-line")

    def accepts(self, value: Any) -> bool:
        return value is None or (is_finite_number(value) and self._is_allowed(value))

    def read(self) -> float | None:
        value = super().read()
        if not self.accepts(value):
            raise DataError(f"{self.label} must be {self._rule}, not {self.widget.value.strip()}.")
        return value


class NameLines(Control):
    """Lines of names with commas between. A name that holds a comma is put in quotes."""

    def __init__(self, label: str, tooltip: str) -> None:
        super().__init__(ipywidgets.Textarea(description=label, tooltip=tooltip, rows=4, continuous_update=False))

    def read(self) -> list[list[str]] | None:
        rows = csv.reader(self.widget.value.splitlines(), skipinitialspace=True)
        return [names for row in rows if (names := [name.strip() for name in row if name.strip()])] or None

    def _show(self, value: Any) -> None:
        def written(name: str) -> str:
            return '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name

        rows = ([row] if isinstance(row, str) else row for row in value or ())
        self.widget.value = "\n".join(", ".join(map(written, row)) for row in rows)


def literal_html(label: str) -> str:
    """Jupyter typesets a label's text between dollar signs or backslashes, unless elements break it up."""
    return _STARTS_FORMULA.sub(lambda sign: f"<span>&#{ord(sign[0])};</span>", escape(label))


def is_finite_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def number_text(value: float) -> str:
    """A number with every digit that was typed, and none from rounding in binary."""
    return f"{value:.15g}"


def typed_numbers(label: str, text: str) -> tuple[float, ...]:
    """The numbers in the text of the field with that label."""
    refusal = DataError(f"{label}: cannot read {text!r}. Write numbers as in 1500 or 12.5, with a space between two.")
    if re.search(r"\d,\d", text):  # 1,500 could be one number or two
        raise refusal
    try:
        numbers = tuple(float(word) for word in re.split(r"[\s,;]+", text.replace("−", "-")) if word)
    except ValueError:
        raise refusal from None
    if not all(map(math.isfinite, numbers)):
        raise refusal
    return numbers


def typed_number(label: str, text: str) -> float:
    numbers = typed_numbers(label, text)
    if len(numbers) != 1:
        raise DataError(f"{label}: give one number, with no spaces in it.")
    return numbers[0]
