"""Ticks and their labels. They are worked out at each draw, so they follow a user's later limits and sizes."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import Formatter, Locator

from ..axes import Axis
from ..papers import Paper
from .lettering import LINE_HEIGHT, text_width, wrapped_apart, write
from .units import height_of, width_of

_MOST_TICKS = 10
_FEWEST_TICKS = 3
_ROOM_ACROSS = 3.6  # font sizes for each tick of an x axis
_ROOM_UP = 2.3  # and of a y axis
_GAP = 0.8  # font sizes between two labels of an x axis
_SMALLEST_PLAIN = 1e-5
_LARGEST_PLAIN = 1e6
_DIGITS = 13  # fewer than a float has, so that rounding errors do not show
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
NAME_SPACING = 1.1  # font sizes, at least, from one named row to the next


def tick_labels(values: Sequence[float], log: bool) -> list[str]:
    """Return plain numbers. If any of them would need a long row of zeros, all are written with powers of ten."""
    numbers = [Decimal(f"{value:.{_DIGITS}g}").normalize() for value in values]
    is_plain = all(_SMALLEST_PLAIN <= abs(float(number)) <= _LARGEST_PLAIN for number in numbers if number)
    if is_plain and log:
        labels = [f"{number:f}" for number in numbers]
    elif is_plain:
        labels = _with_equal_decimals(numbers)
    elif log:
        labels = [f"{number.scaleb(-number.adjusted()):f}×{_power(number.adjusted())}" for number in numbers]
        labels = [label.removeprefix("1×") for label in labels]
    else:  # even steps are easiest to read with one power for all
        exponent = max(number.adjusted() for number in numbers if number)
        mantissas = _with_equal_decimals([number.scaleb(-exponent).normalize() for number in numbers])
        labels = [f"{mantissa}×{_power(exponent)}" if float(mantissa) else "0" for mantissa in mantissas]
    return [label.replace("-", "−") for label in labels]


def _with_equal_decimals(numbers: Sequence[Decimal]) -> list[str]:
    decimals = max((len(f"{number:f}".partition(".")[2]) for number in numbers), default=0)
    return [f"{number:.{decimals}f}" for number in numbers]


def _power(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def label_font(axis: Any) -> FontProperties:
    """Return the font of the tick labels of a matplotlib axis."""
    font: FontProperties = axis.get_major_ticks(1)[0].label1.get_fontproperties()
    return font


def sharing(axis: Any) -> list[Axes]:
    """Return all the axes that have this matplotlib axis in common, its own among them."""
    groups = axis.axes.get_shared_x_axes() if axis.axis_name == "x" else axis.axes.get_shared_y_axes()
    return list(groups.get_siblings(axis.axes))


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
        while most > 2 and self._overlap(shown, ticks):
            most -= 1
            fewer = shown.ticks(most).tolist()
            ticks = fewer if len(fewer) > 1 else ticks[::2]
        return list(ticks)

    def _overlap(self, shown: Axis, ticks: list[float]) -> bool:
        font = label_font(self.axis)
        needed = np.array(LINE_HEIGHT * font.get_size_in_points())
        if self.axis.axis_name == "x":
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


class PercentTicks(Locator):
    """The customary percentages of a probability paper, as many as there is room for."""

    axis: Any

    def __init__(self, paper: Paper) -> None:
        self._paper = paper

    def __call__(self) -> list[float]:
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        room = LINE_HEIGHT * label_font(self.axis).get_size_in_points()
        most = max(int(_length(self.axis) / room), 1)
        return list(self._paper.ticks(min(vmin, vmax), max(vmin, vmax), most))


class _LiteralLabels(Formatter):
    """Matplotlib makes tick labels anew when it likes, so they are told at each draw not to typeset their text."""

    axis: Any

    def labels(self, values: Sequence[float]) -> list[str]:
        raise NotImplementedError

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.labels([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        labels = self.labels(values)
        written = list(labels)
        for ax in sharing(self.axis):  # axes that share an axis share its formatter too
            ticks = getattr(ax, f"{self.axis.axis_name}axis").get_major_ticks(len(values))
            for index, tick in enumerate(ticks):
                for text in (tick.label1, tick.label2):
                    if text.get_visible():
                        write(text, labels[index])
                        written[index] = text.get_text()
        return written

    def format_data_short(self, value: float) -> str:
        """Return the value as the toolbar of a window shows it under the pointer."""
        return f"{value:.5g}"


class NumberLabels(_LiteralLabels):
    """Numbers as `tick_labels` writes them."""

    def __init__(self, log: bool) -> None:
        self._log = log

    def labels(self, values: Sequence[float]) -> list[str]:
        return tick_labels(values, self._log)


class PercentLabels(_LiteralLabels):
    """Each percentage on its own, so that a tiny one does not turn 50 into a power of ten."""

    def labels(self, values: Sequence[float]) -> list[str]:
        return [tick_labels([value], log=True)[0] for value in values]


class NameLabels(_LiteralLabels):
    """The names of rows. One that is wider than ``width`` takes two lines if the rows are far enough apart."""

    def __init__(self, names: Mapping[float, str], width: float) -> None:
        self._names = names
        self._width = width
        self._last: tuple[Any, dict[float, str]] = (None, {})

    def labels(self, values: Sequence[float]) -> list[str]:
        font = label_font(self.axis)
        span = np.ptp(self.axis.get_view_interval())
        spacing = np.diff(sorted(self._names)).min(initial=span) / span * _length(self.axis)
        most_lines = 2 if spacing >= 2 * LINE_HEIGHT * font.get_size_in_points() else 1
        state = (most_lines, font.get_size_in_points())
        if state != self._last[0]:
            fitted = wrapped_apart(list(self._names.values()), font, self._width, most_lines)
            self._last = (state, dict(zip(self._names, fitted, strict=True)))
        return [self._last[1].get(value, "") for value in values]
