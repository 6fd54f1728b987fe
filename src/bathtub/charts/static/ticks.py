"""Ticks and their labels. They are worked out at each draw, so they follow a user's later limits and sizes."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import Formatter, Locator

from ..axes import Axis
from .lettering import LINE_HEIGHT, text_width, wrapped, write
from .units import height_of, width_of

_MOST_TICKS = 11
_FEWEST_TICKS = 3
_ROOM_ACROSS = 3.6  # font sizes for each tick of an x axis
_ROOM_UP = 1.9  # and of a y axis
_GAP = 0.8  # font sizes between two labels of an x axis
_SMALLEST_PLAIN = 1e-5
_LARGEST_PLAIN = 1e6
_DIGITS = 13  # fewer than a float has, so that rounding errors do not show
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
NAME_SPACING = 1.1  # font sizes, at least, from one named row to the next


def tick_labels(values: Sequence[float], log: bool) -> list[str]:
    """Return plain numbers. If any of them would need a long row of zeros, all are written with powers of ten."""
    numbers = [Decimal(f"{value:.{_DIGITS}g}").normalize() for value in values]
    sizes = [abs(float(number)) for number in numbers if number]
    if not all(_SMALLEST_PLAIN <= size <= _LARGEST_PLAIN for size in sizes):
        labels = [_with_power_of_ten(number) for number in numbers]
    elif log:
        labels = [f"{number:f}" for number in numbers]
    else:
        decimals = max((len(f"{number:f}".partition(".")[2]) for number in numbers), default=0)
        labels = [f"{number:.{decimals}f}" for number in numbers]
    return [label.replace("-", "−") for label in labels]


def _with_power_of_ten(number: Decimal) -> str:
    if not number:
        return "0"
    exponent = number.adjusted()
    power = "10" + str(exponent).translate(_SUPERSCRIPTS)
    mantissa = number.scaleb(-exponent)
    return power if mantissa == 1 else f"{mantissa:f}×{power}"


def label_font(axis: Any) -> FontProperties:
    """Return the font of the tick labels of a matplotlib axis."""
    font: FontProperties = axis.get_major_ticks(1)[0].label1.get_fontproperties()
    return font


def _length(axis: Any) -> float:
    return width_of(axis.axes) if axis.axis_name == "x" else height_of(axis.axes)


class RoundTicks(Locator):
    """The ticks that the live chart has, as many as there is room for."""

    axis: Any

    def __init__(self, log: bool, whole: bool) -> None:
        self._log = log
        self._whole = whole
        self._last: tuple[Any, list[float]] = (None, [])

    def __call__(self) -> list[float]:
        # One draw asks many times over.
        low, high = self.axis.get_view_interval()
        state = (low, high, _length(self.axis), label_font(self.axis).get_size_in_points())
        if state != self._last[0]:
            self._last = (state, self.tick_values(low, high))
        return self._last[1]

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        shown = Axis("", min(vmin, vmax), max(vmin, vmax), log=self._log, whole=self._whole)
        is_across = self.axis.axis_name == "x"
        room = label_font(self.axis).get_size_in_points() * (_ROOM_ACROSS if is_across else _ROOM_UP)
        most = int(np.clip(_length(self.axis) / room + 1, _FEWEST_TICKS, _MOST_TICKS))
        ticks = shown.ticks(most).tolist()
        while len(ticks) < _FEWEST_TICKS and most < _MOST_TICKS:
            most += 1
            ticks = shown.ticks(most).tolist()
        while is_across and most > 2 and self._overlap(shown, ticks):
            most -= 1
            fewer = shown.ticks(most).tolist()
            ticks = fewer if len(fewer) > 1 else ticks[::2]
        return list(ticks)

    def _overlap(self, shown: Axis, ticks: list[float]) -> bool:
        font = label_font(self.axis)
        widths = np.array([text_width(label, font) for label in tick_labels(ticks, self._log)])
        needed = (widths[:-1] + widths[1:]) / 2 + _GAP * font.get_size_in_points()
        return bool((np.diff(shown.share(ticks)) * _length(self.axis) < needed).any())

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """Return limits that the scale can show. A user may ask a logarithmic axis to begin at zero."""
        if self._log and min(v0, v1) <= 0:
            return (self.axis.get_minpos(), max(v0, v1, 10 * self.axis.get_minpos()))
        return super().nonsingular(v0, v1)


class NamedTicks(Locator):
    """A tick at each named row, or at as many of them as there is room for."""

    axis: Any

    def __init__(self, names: Mapping[float, str]) -> None:
        self._names = names

    def __call__(self) -> list[float]:
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        shown = Axis("", min(vmin, vmax), max(vmin, vmax), names=self._names)
        room = NAME_SPACING * label_font(self.axis).get_size_in_points()
        return list(shown.ticks(int(_length(self.axis) / room) + 1))


class _LiteralLabels(Formatter):
    """Matplotlib makes tick labels anew when it likes, so they are told at each draw not to typeset their text."""

    axis: Any

    def _labels(self, values: Sequence[float]) -> list[str]:
        raise NotImplementedError

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._labels([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        written = []
        for tick, label in zip(self.axis.get_major_ticks(len(values)), self._labels(values), strict=True):
            write(tick.label1, label)
            if tick.label2.get_visible():
                write(tick.label2, label)
            written.append(tick.label1.get_text())
        return written

    def format_data_short(self, value: float) -> str:
        """Return the value as the toolbar of a window shows it under the pointer."""
        return f"{value:.5g}"


class NumberLabels(_LiteralLabels):
    def __init__(self, log: bool) -> None:
        self._log = log

    def _labels(self, values: Sequence[float]) -> list[str]:
        return tick_labels(values, self._log)


class NameLabels(_LiteralLabels):
    """The names of rows. One that is wider than ``width`` takes two lines if the rows are far enough apart."""

    def __init__(self, names: Mapping[float, str], width: float) -> None:
        self._names = names
        self._width = width
        self._last: tuple[Any, dict[float, str]] = (None, {})

    def _labels(self, values: Sequence[float]) -> list[str]:
        font = label_font(self.axis)
        span = np.ptp(self.axis.get_view_interval())
        spacing = np.diff(sorted(self._names)).min(initial=span) / span * _length(self.axis)
        most_lines = 2 if spacing >= 2 * LINE_HEIGHT * font.get_size_in_points() else 1
        state = (most_lines, font.get_size_in_points())
        if state != self._last[0]:
            fitted = {place: wrapped(name, font, self._width, most_lines) for place, name in self._names.items()}
            self._last = (state, fitted)
        return [self._last[1].get(value, "") for value in values]
