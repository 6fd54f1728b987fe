"""What the pointer reads off a chart: the nearest thing that is drawn, and never the bare place where it is."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..text import number, percent
from .axes import Axis
from .chart import Chart
from .series import Band, Bars, Heat, Line, Points, Rug, Rules, Series

# All in pixels.
_SNAP = 4  # a curve is read at a point where it was computed, if one is this near
_TOUCH = 3  # beside a curve, a marker or a rule is read only from this near
_AREA = 12  # a curve wins over the bar or the cell under the pointer from this near


@dataclass(frozen=True)
class Pointer:
    """A place on a chart, as shares of its axes, and the size of its plotting area in pixels."""

    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Reading:
    """Lines of text, the place that they are about as shares of the axes, and its distance from the pointer."""

    text: tuple[str, ...]
    x: float
    y: float
    distance: float


def read(chart: Chart, pointer: Pointer) -> Reading | None:
    """Return the values of the nearest series, with their bounds. There are none over a blank part of a map."""
    has_curves = any(isinstance(series, Line) for series in chart.series)
    readings = []
    for series in chart.series:
        reading = _read_series(chart, series, pointer)
        if reading is None:
            continue
        needs_touch = isinstance(series, Rules | Rug) or (isinstance(series, Points) and has_curves)
        if not needs_touch or reading.distance <= _TOUCH:
            readings.append(reading)
    return min(readings, key=lambda reading: reading.distance, default=None)


def _read_series(chart: Chart, series: Series, pointer: Pointer) -> Reading | None:
    match series:
        case Line():
            return _read_line(chart, series, pointer)
        case Points():
            return _read_points(chart, series, pointer)
        case Bars():
            return _read_bars(chart, series, pointer)
        case Heat():
            return _read_heat(chart, series, pointer)
        case Rug():
            return _read_rug(chart, series, pointer)
        case Rules() if series.label:
            return _read_rule(chart, series, pointer)
    return None


def _read_line(chart: Chart, line: Line, pointer: Pointer) -> Reading | None:
    known = np.isfinite(line.y) & (line.x >= chart.x.low) & (line.x <= chart.x.high)
    if not known.any():
        return None
    places = line.x[known]
    gaps = np.abs(chart.x.share(places) - pointer.x) * pointer.width
    x = chart.x.value_at(pointer.x)
    if line.only_at_points or gaps.min() <= _SNAP or not places[0] <= x <= places[-1]:
        x = float(places[gaps.argmin()])
    y = _height(chart, places, line.y[known], x)

    text = [_value(chart.x, x), _labelled(_value(chart.y, y), line)]
    for band in chart.series:
        if isinstance(band, Band) and band.around == line.label:
            lower = _height(chart, band.x, band.lower, x)
            upper = _height(chart, band.x, band.upper, x)
            text.append(f"{band.label or 'Band'}: {_number(chart.y, lower)} to {_number(chart.y, upper)}")
    return _reading(chart, text, x, y, pointer)


def _height(chart: Chart, x: Floats, y: Floats, at: float) -> float:
    """The curve's value as it is drawn, which is straight between its points. At a step it is the value after."""
    last = max(int(np.searchsorted(x, at, side="right")) - 1, 0)
    if x[last] >= at or last == x.size - 1:
        return float(y[last])
    before, here, after = chart.x.share([x[last], at, x[last + 1]])
    along = (here - before) / (after - before)
    if chart.y.paper:
        start, end = chart.y.paper.height(y[last : last + 2])
        if np.isfinite(start) and np.isfinite(end):
            return float(chart.y.paper.percent(start + along * (end - start)))
    if chart.y.log and y[last] > 0:
        return float(y[last] * (y[last + 1] / y[last]) ** along)
    return float(y[last] + along * (y[last + 1] - y[last]))


def _read_points(chart: Chart, points: Points, pointer: Pointer) -> Reading:
    across = (np.clip(chart.x.share(points.x), 0, 1) - pointer.x) * pointer.width
    up = (np.clip(chart.y.share(points.y), 0, 1) - pointer.y) * pointer.height
    nearest = np.nanargmin(np.hypot(across, up))
    x = float(points.x[nearest])
    y = float(points.y[nearest])
    if chart.y.names:  # the row says whose value it is
        text = [_value(chart.y, y), _labelled(_value(chart.x, x), points)]
    else:
        text = [_value(chart.x, x), _labelled(_value(chart.y, y), points)]
    if points.lower is not None:
        text.append(f"Interval: {number(points.lower[nearest])} to {number(points.upper[nearest])}")
    return _reading(chart, text, x, y, pointer, radius=np.sqrt(points.size / np.pi))


def _read_bars(chart: Chart, bars: Bars, pointer: Pointer) -> Reading | None:
    bar = int(np.searchsorted(bars.edges, chart.x.value_at(pointer.x))) - 1
    if not 0 <= bar < bars.heights.size:
        return None
    start, end = bars.edges[bar : bar + 2]
    span = f"{number(start)} to {number(end)}"
    if chart.x.whole:  # the edges lie between whole numbers
        first = number(np.ceil(start))
        last = number(np.floor(end))
        span = first if first == last else f"each of {first} to {last}"
    text = (f"{chart.x.label}: {span}", _labelled(_value(chart.y, bars.heights[bar]), bars))
    top = min(float(chart.y.share(bars.heights[bar])), 1)
    distance = _AREA if pointer.y <= top else np.inf
    return Reading(text, float(chart.x.share((start + end) / 2)), top, distance)


def _read_heat(chart: Chart, heat: Heat, pointer: Pointer) -> Reading | None:
    columns = chart.x.share(heat.x)
    rows = chart.y.share(heat.y)
    column = np.abs(columns - pointer.x).argmin()
    row = np.abs(rows - pointer.y).argmin()
    if np.isnan(heat.values[row, column]):
        return None
    where = heat.row_names[row] if heat.row_names else _value(chart.y, heat.y[row])
    text = (_value(chart.x, heat.x[column]), where, f"{heat.label}: {number(heat.values[row, column], 3)}")
    return Reading(text, float(columns[column]), float(rows[row]), _AREA)


def _read_rug(chart: Chart, rug: Rug, pointer: Pointer) -> Reading:
    x = float(rug.x[np.abs(chart.x.share(rug.x) - pointer.x).argmin()])
    y = chart.y.value_at(float(np.clip(pointer.y, *rug.span)))
    return _reading(chart, [_labelled(_value(chart.x, x), rug)], x, y, pointer)


def _read_rule(chart: Chart, rules: Rules, pointer: Pointer) -> Reading:
    value = float(rules.values[0])
    if rules.axis == "x":
        return _reading(chart, [_labelled(_value(chart.x, value), rules)], value, chart.y.value_at(pointer.y), pointer)
    return _reading(chart, [_labelled(_value(chart.y, value), rules)], chart.x.value_at(pointer.x), value, pointer)


def _reading(chart: Chart, text: list[str], x: float, y: float, pointer: Pointer, radius: float = 0) -> Reading:
    """A value that lies off the chart is marked at its edge."""
    across = float(np.clip(chart.x.share(x), 0, 1))
    up = float(np.clip(chart.y.share(y), 0, 1))
    distance = np.hypot((across - pointer.x) * pointer.width, (up - pointer.y) * pointer.height)
    return Reading(tuple(text), across, up, float(distance - radius))


def _value(axis: Axis, value: float) -> str:
    if axis.names:
        nearest = min(axis.names, key=lambda place: abs(place - value))
        return f"{axis.label}: {axis.names[nearest]}"
    return f"{axis.label}: {_number(axis, value)}"


def _number(axis: Axis, value: float) -> str:
    return percent(value / 100) if axis.paper else number(value)


def _labelled(text: str, series: Series) -> str:
    return f"{text} ({series.label})" if series.label else text
