"""A switch for each of some labels that come from the data."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets

from ...errors import DataError
from ...text import shortened
from .controls import Control, Switch
from .panel import replace_children

_MOST_LETTERS = 24


class Switches(Control):
    """Its value is the labels that are switched off. One at least must stay on."""

    def __init__(self, label: str, tooltip: str) -> None:
        super().__init__(ipywidgets.VBox().add_class("bt-fold"))
        self._title = label
        self._tooltip = tooltip
        self._switches: dict[str, Switch] = {}
        self._edited: Callable[[], None] = lambda: None
        self._value: Sequence[str] = ()
        heading = ipywidgets.HTML(f'<div class="bt-section">{escape(label)}</div>')
        self.box = ipywidgets.VBox([heading, self.widget]).add_class("bt-fold")

    @property
    def label(self) -> str:
        return self._title

    def offer(self, labels: Sequence[str]) -> None:
        if list(labels) != list(self._switches):
            self._switches = {label: Switch(shortened(label, _MOST_LETTERS), self._tooltip) for label in labels}
            for switch in self._switches.values():
                switch.on_edit(lambda: self._edited())
            replace_children(self.widget, [switch.widget for switch in self._switches.values()])

    def on_edit(self, edited: Callable[[], None]) -> None:
        self._edited = edited

    def accepts(self, value: Any) -> bool:
        if not isinstance(value, tuple):
            return False
        return not value or (all(isinstance(label, str) for label in value) and set(value) < self._switches.keys())

    def read(self) -> tuple[str, ...]:
        off = tuple(label for label, switch in self._switches.items() if not switch.read())
        if not self.accepts(off):
            self.show(self._value)
            raise DataError(f"{self.label}: at least one must stay on.")
        return off

    def _show(self, value: Sequence[str]) -> None:
        self._value = value
        for label, switch in self._switches.items():
            switch.show(label not in value)
