"""The controls of a form. Each shows one setting, and reports what the user does to it."""

import csv
import math
import re
import threading
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import traitlets

from ...errors import DataError
from ...text import percent
from .panel import reveal

_AUTOMATIC = ""  # stands for None, which to a dropdown means that nothing is selected; no label is empty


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
    def __init__(self, widget: Any) -> None:
        self.widget, self.echo = widget, Echo()
        self._shown: Any = None

    def on_edit(self, edited: Callable[[], None]) -> None:
        self.echo.watch(self.widget, "value", lambda: None if self._only_snapped() else edited())

    def _only_snapped(self) -> bool:
        """Whether the browser has merely moved a value from code on to the slider's nearest step."""
        slider, shown = self.widget, self._shown
        if not isinstance(slider, ipywidgets.FloatSlider | ipywidgets.FloatLogSlider) or not shown or shown < 0:
            return False
        scale = math.log10 if isinstance(slider, ipywidgets.FloatLogSlider) else float
        before, after = ((scale(value) - slider.min) / slider.step for value in (shown, slider.value))
        return bool(abs(after - round(after)) < 1e-6 and abs(after - before) < 0.5 + 1e-6)

    def read(self) -> Any:
        return self.widget.value

    def show(self, value: Any) -> None:
        with self.echo:
            self._shown = value
            self._show(value)

    def _show(self, value: Any) -> None:
        self.widget.value = value

    def enable(self, enabled: object) -> None:
        self.widget.disabled = not enabled

    def reveal(self, shown: object) -> None:
        reveal(self.widget, shown)


class Slider(Control):
    """A slider over whole numbers. It widens, up to a limit, to take in a value from code."""

    def __init__(self, label: str, tooltip: str, low: int, high: int, *, limit: int) -> None:
        super().__init__(ipywidgets.IntSlider(description=label, tooltip=tooltip, min=low, max=high))
        self._limit = limit

    def cover(self, low: int, high: int) -> None:
        with self.echo:
            self.widget.min, self.widget.max = low, high

    def _show(self, value: Any) -> None:
        if isinstance(value, int):
            self.widget.max = max(self.widget.max, min(value, self._limit))
            self.widget.value = value


class Choice(Control):
    """A dropdown, or a slider over a few values. A value from code that it lacks is added to it."""

    def __init__(self, label: str, tooltip: str, options: Mapping[Any, str], *, slider: bool = False) -> None:
        self._options, self._ordered = dict(options), slider
        kind = ipywidgets.SelectionSlider if slider else ipywidgets.Dropdown
        super().__init__(kind(description=label, tooltip=tooltip, options=self._pairs()))

    def _label(self, value: Any) -> str:
        return f"{value:g}" if isinstance(value, float) else str(value)

    def _pairs(self) -> list[tuple[str, Any]]:
        values = sorted(self._options) if self._ordered else self._options
        return [(self._options[value], _AUTOMATIC if value is None else value) for value in values]

    def offer(self, options: Mapping[Any, str]) -> None:
        """Replace the options. The selection stays if it is among them; else it is the first."""
        if dict(options) != self._options:
            selected, self._options = self.read(), dict(options)
            with self.echo:
                self.widget.options = self._pairs()
                self._show(selected if selected in options else next(iter(options)))

    def read(self) -> Any:
        return None if self.widget.value == _AUTOMATIC else self.widget.value

    def _show(self, value: Any) -> None:
        if value not in self._options:
            self.offer(self._options | {value: self._label(value)})
        self.widget.value = _AUTOMATIC if value is None else value


class ChanceSlider(Choice):
    """A slider over a few probabilities, shown as percentages."""

    def __init__(self, label: str, tooltip: str, *levels: float) -> None:
        super().__init__(label, tooltip, {level: self._label(level) for level in levels}, slider=True)

    def _label(self, value: Any) -> str:
        return percent(value, 6)


class _TrimmedLogSlider(ipywidgets.FloatLogSlider):
    readout_format = traitlets.Unicode().tag(sync=True)  # ipywidgets' own check refuses the ~ that trims zeros


class LogSlider(Control):
    """A slider over decades, which gives numbers of two digits. It widens to take in a value from code."""

    def __init__(self, label: str, tooltip: str, low: float = 1, high: float = 10) -> None:
        super().__init__(_TrimmedLogSlider(description=label, tooltip=tooltip, step=0.004))
        self.cover(low, high)

    def read(self) -> float:
        value: float = self.widget.value
        steps = math.log10(value) / self.widget.step
        return float(f"{value:.2g}") if abs(steps - round(steps)) < 1e-4 else value

    def cover(self, low: float, high: float) -> None:
        ends = math.floor(50 * math.log10(low) + 0.08) / 50, math.ceil(50 * math.log10(high)) / 50
        if ends != (self.widget.min, self.widget.max):
            with self.echo, self.widget.hold_sync():
                self.widget.max = max(self.widget.max, ends[1])
                self.widget.min, self.widget.max = ends
                self.widget.readout_format = ".2~r" if ends[0] >= -5 and ends[1] <= 7 else ".1~e"

    def _show(self, value: float | None) -> None:
        if value is not None and 1e-300 < value < 1e300 and value != self.read():
            low, high = 10**self.widget.min, 10**self.widget.max
            if not low <= value <= high:
                self.cover(min(low, value / 1.01), max(high / 1.001, value))
            self.widget.value = value


class RealSlider(Control):
    def __init__(self, label: str, tooltip: str, low: float, high: float, step: float = 0.1) -> None:
        digits = max(math.ceil(-math.log10(step)), 0)
        limits = {"min": low, "max": high, "step": step, "readout_format": f".{digits}f"}
        super().__init__(ipywidgets.FloatSlider(description=label, tooltip=tooltip, **limits))

    def _show(self, value: float | None) -> None:
        if value is not None and math.isfinite(value):
            self.widget.min, self.widget.max = min(self.widget.min, value), max(self.widget.max, value)
            self.widget.value = value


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

    def read(self) -> tuple[float, ...] | None:
        text = self.widget.value
        try:
            if re.search(r"\d,\d", text):  # 1,500 could be one number or two
                raise ValueError
            return tuple(float(word) for word in re.split(r"[\s,;]+", text) if word) or None
        except ValueError:
            raise DataError(
                f"{self.widget.description}: cannot read {text!r}. Put a space between numbers, and write "
                "them as in 1500 or 12.5."
            ) from None

    def _show(self, value: tuple[float, ...] | None) -> None:
        self.widget.value = ", ".join(f"{item:.15g}" for item in value or ())


class NumberField(NumberList):
    """One typed number, or None."""

    def read(self) -> Any:
        if (numbers := super().read()) and len(numbers) > 1:
            raise DataError(f"{self.widget.description}: give one number, with no spaces in it.")
        return numbers and numbers[0]

    def _show(self, value: Any) -> None:
        super()._show(None if value is None else (value,))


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
