"""The time unit, and behind one click the settings that the reader seldom needs."""

from functools import partial
from typing import Any

import ipywidgets

from ....errors import DataError
from ..controls import Choice, Control
from ..messages import error_html
from ..panel import replace_children, reveal
from .attempt import Attempt
from .choices import Revise, with_arguments
from .fields import FIELDS, USUAL_UNITS, control_for
from .files import SECOND_FILES


class Options(ipywidgets.VBox):
    """The rarer settings. The choice of `unit` and the `more` button that opens them are laid out elsewhere."""

    def __init__(self, revise: Revise) -> None:
        self._revise = revise
        self._attempt: Attempt | None = None
        self._controls: dict[str, Control] = {}
        self._is_dated = False
        self.unit = Choice(FIELDS["unit"].label, FIELDS["unit"].tooltip, {None: "Not stated"})
        self.unit.on_edit(partial(self._edited, "unit", self.unit))
        self.more = ipywidgets.ToggleButton(description="More", tooltip="Sheet, decimal mark, dates and other settings")
        self.more.observe(lambda _: self._show_controls(), "value")
        self._grid = ipywidgets.Box().add_class("bt-choices")
        self._refusal = ipywidgets.HTML()
        super().__init__([self._grid, self._refusal])

    def show(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._refusal.value = ""
        self._show_unit(attempt)
        self._show_controls()

    def _show_unit(self, attempt: Attempt) -> None:
        chosen = attempt.choices.get("unit")
        # Ages that come from dates are days, whatever unit is chosen.
        is_open = attempt.whole is not None and (chosen or not attempt.is_dated)
        self.unit.reveal(attempt.kind.takes("unit") and is_open)
        automatic = "Detect"
        if chosen is None and attempt.data is not None and attempt.kind.takes("unit"):
            detected = attempt.data._time_unit
            automatic = f"{USUAL_UNITS.get(detected, detected)} (detected)" if detected else "Not stated"
        with self.unit.widget.hold_sync():
            self.unit.offer({None: automatic, **USUAL_UNITS})
            self.unit.show(chosen)

    def _show_controls(self) -> None:
        attempt = self._attempt
        reveal(self, self.more.value)
        if attempt is None or not self.more.value:
            return
        names = [name for name in FIELDS if _applies(name, attempt)]
        if attempt.is_dated != self._is_dated:  # the fields for the records' window then take another kind of value
            self._is_dated = attempt.is_dated
            self._controls = {}
        self._controls = {name: self._controls.get(name) or self._control(name, attempt) for name in names}
        for name, control in self._controls.items():
            control.show(_shown_value(name, attempt))
        replace_children(self._grid, [control.widget for control in self._controls.values()])

    def _control(self, name: str, attempt: Attempt) -> Control:
        control = control_for(name, attempt)
        if name == "unit":
            control.widget.description = "Other time unit"
        control.on_edit(partial(self._edited, name, control))
        return control

    def _edited(self, name: str, control: Control) -> None:
        try:
            value = control.read()
        except DataError as error:
            self._refusal.value = error_html(error)
            return
        self._revise(lambda choices: with_arguments(choices, {name: value}))


def _applies(name: str, attempt: Attempt) -> bool:
    is_workbook = bool(attempt.file.sheet_names)
    if name in SECOND_FILES or not attempt.kind.takes(name):
        return False
    if name == "sheet":
        return len(attempt.file.sheet_names) > 1
    if name == "encoding":
        return not is_workbook and not attempt.file.is_pasted
    if name == "delimiter":
        return not is_workbook
    if name == "unit" and attempt.is_dated:
        return False
    return attempt.whole is not None


def _shown_value(name: str, attempt: Attempt) -> Any:
    value = attempt.choices.get(name)
    if value is None or (name == "unit" and value in USUAL_UNITS):
        return None
    field = FIELDS[name]
    is_text = field.options is None and not field.is_number
    return field.words(value) if is_text else value
