"""Sliders, each with a field beside it in which a value can be typed.

A slider's own readout would clamp a typed value to its ends and round it to its steps, so it is not used. The field
holds the value in use, and the handle stands as near to it as it can.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from ...errors import DataError
from ...text import listing
from .controls import Choice, Control, number_text, typed_number
from .look_ahead import Step

_SHOWN_DIGITS = 3  # of a value that a fit has chosen, as against one that the user has


class _Slider(Control):
    """The field, and what ties it to the slider in ``widget``."""

    def _add_field(self) -> None:
        self.widget.readout = False
        self.field = ipywidgets.Text(tooltip=f"{self.label}: type any value", continuous_update=False)
        self.box = ipywidgets.Box([self.widget, self.field.add_class("bt-typed")]).add_class("bt-slider")
        self._value: Any = None
        self._is_typed = False

    def on_edit(self, edited: Callable[[], None]) -> None:
        def slid() -> None:
            if not self._only_snapped():
                self._is_typed = False
                earlier = self._value
                self._value = self._position()
                following = None if earlier is None else self._as_far_again(earlier, self._value)
                self.step = Step(self._value, following)
                edited()
                self.step = None

        def typed() -> None:
            self._is_typed = True
            edited()

        self.echo.watch(self.widget, "value", slid)
        self.echo.watch(self.field, "value", typed)

    def read(self) -> Any:
        return self._parsed(self.field.value) if self._is_typed else self._value

    def show(self, value: Any) -> None:
        """None leaves the slider as it is: the setting is then for the fit to choose."""
        if value is None:
            return
        self._is_typed = False
        self._value = value
        with self.echo:
            self.field.value = self._text(value)
            if value != self._position():  # the handle may be in the user's hand
                self._show(value)

    def enable(self, enabled: object) -> None:
        self.widget.disabled = not enabled
        self.field.disabled = not enabled

    def _position(self) -> Any:
        """The value that the handle stands for."""
        return self.widget.value

    def _as_far_again(self, earlier: Any, value: Any) -> Any:
        """Return the value after another move like the one from ``earlier``, or None if that passes an end."""
        following = 2 * value - earlier
        return following if self.widget.min <= following <= self.widget.max else None

    def _only_snapped(self) -> bool:
        """Whether the browser has merely moved the handle from a value between two steps on to the nearer one."""
        return False

    def _text(self, value: Any) -> str:
        return number_text(value)

    def _parsed(self, text: str) -> Any:
        return typed_number(self.label, text)


class Slider(_Slider):
    """A slider over whole numbers. It widens, up to a limit, to take in a larger one."""

    def __init__(self, label: str, tooltip: str, low: int, high: int, *, limit: int) -> None:
        super().__init__(ipywidgets.IntSlider(description=label, tooltip=tooltip, min=low, max=high))
        self._limit = limit
        self._add_field()

    def cover(self, low: int, high: int) -> None:
        with self.echo:
            self.widget.min = low
            self.widget.max = high

    def _show(self, value: int) -> None:
        self.widget.max = max(self.widget.max, min(value, self._limit))
        self.widget.value = value

    def _parsed(self, text: str) -> int:
        value = typed_number(self.label, text)
        if not (value.is_integer() and self.widget.min <= value <= self._limit):
            raise DataError(f"{self.label} must be a whole number from {self.widget.min} to {self._limit}.")
        return int(value)


class RealSlider(_Slider):
    """A slider in even steps. For a value beyond its ends, the handle stays at the nearer end."""

    def __init__(self, label: str, tooltip: str, low: float, high: float, step: float = 0.1) -> None:
        super().__init__(ipywidgets.FloatSlider(description=label, tooltip=tooltip, min=low, max=high, step=step))
        self._add_field()

    def _position(self) -> float:
        return float(f"{self.widget.value:.12g}")  # the browser's steps carry rounding error

    def _as_far_again(self, earlier: float, value: float) -> float | None:
        following = super()._as_far_again(earlier, value)
        return None if following is None else float(f"{following:.12g}")

    def _only_snapped(self) -> bool:
        if self._value is None:
            return False
        slider = self.widget
        placed = min(max(self._value, slider.min), slider.max)
        return _is_nearest_step((placed - slider.min) / slider.step, (slider.value - slider.min) / slider.step)


class ShareSlider(RealSlider):
    """A slider for a share, such as a reliability. It can be typed as 0.999 or as 99.9%."""

    def _parsed(self, text: str) -> float:
        value = typed_number(self.label, text.replace("%", ""))
        return _from_percent(value) if "%" in text else value


class LogSlider(_Slider):
    """A slider over decades, whose steps give numbers of two digits. It widens to take in any other value."""

    def __init__(self, label: str, tooltip: str, low: float = 1, high: float = 10) -> None:
        super().__init__(ipywidgets.FloatLogSlider(description=label, tooltip=tooltip, step=0.004))
        self._add_field()
        self.cover(low, high)

    def cover(self, low: float, high: float) -> None:
        # The ends are whole numbers of steps, so that the steps are the same wherever the ends lie.
        first = math.floor(50 * math.log10(low) + 0.08) / 50
        last = math.ceil(50 * math.log10(high)) / 50
        if (first, last) != (self.widget.min, self.widget.max):
            with self.echo, self.widget.hold_sync():
                self.widget.max = max(self.widget.max, last)
                self.widget.min = first
                self.widget.max = last

    def show_chosen(self, value: float) -> None:
        """Show a value that the fit has chosen, whose many digits say nothing."""
        self.show(value)
        with self.echo:
            self.field.value = number_text(float(f"{value:.{_SHOWN_DIGITS}g}"))

    def _position(self) -> float:
        value: float = self.widget.value
        steps = math.log10(value) / self.widget.step
        return float(f"{value:.2g}") if abs(steps - round(steps)) < 1e-4 else value

    def _as_far_again(self, earlier: float, value: float) -> None:
        """Its steps are too fine for the next value to be guessed."""

    def _only_snapped(self) -> bool:
        if self._value is None or not self._value > 0:
            return False
        step = self.widget.step
        return _is_nearest_step(math.log10(self._value) / step, math.log10(self.widget.value) / step)

    def _show(self, value: float) -> None:
        if 1e-300 < value < 1e300:
            low = 10**self.widget.min
            high = 10**self.widget.max
            if not low <= value <= high:
                self.cover(min(low, value / 1.01), max(high / 1.001, value))
            self.widget.value = value


class ListSlider(_Slider, Choice):
    """A slider over a few numbers, which takes no other."""

    _WIDGET = ipywidgets.SelectionSlider

    def __init__(self, label: str, tooltip: str, options: Mapping[float, str]) -> None:
        super().__init__(label, tooltip, options)
        self._add_field()

    def _pairs(self) -> list[tuple[str, Any]]:
        return sorted(super()._pairs(), key=lambda pair: pair[1])

    def _as_far_again(self, earlier: float, value: float) -> float | None:
        values = sorted(self._options)
        if earlier not in values:
            return None
        place = 2 * values.index(value) - values.index(earlier)
        return values[place] if 0 <= place < len(values) else None

    def _parsed(self, text: str) -> float:
        value = typed_number(self.label, text)
        if value not in self._options:
            raise DataError(f"{self.label} must be {listing(map(number_text, sorted(self._options)), 'or')}.")
        return value


class ChanceSlider(ListSlider):
    """A slider over a few probabilities, shown as percentages. Any other can be typed, as 97.5%, 97.5 or 0.975."""

    def __init__(self, label: str, tooltip: str, *levels: float) -> None:
        super().__init__(label, tooltip, {level: self._text(level) for level in levels})

    def accepts(self, value: Any) -> bool:
        return isinstance(value, float) and 0 < value < 1

    def _text(self, value: float) -> str:
        return f"{100 * value:.13g}%"

    def _parsed(self, text: str) -> float:
        value = typed_number(self.label, text.replace("%", ""))
        if "%" in text or value >= 1:
            value = _from_percent(value)
        if not 0 < value < 1:
            raise DataError(f"{self.label} must lie between 0% and 100%.")
        return value


def _from_percent(value: float) -> float:
    """Without the rounding error of the division, so that 99.9% is exactly 0.999."""
    return float(f"{value / 100:.15g}")


def _is_nearest_step(before: float, after: float) -> bool:
    """Both are counted in steps."""
    return abs(after - round(after)) < 1e-6 and abs(after - before) < 0.5 + 1e-6
