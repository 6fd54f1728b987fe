"""Each kind of series as the traits of bqplot's marks."""

from dataclasses import dataclass
from typing import Any

import bqplot
import numpy as np

from ....arrays import Floats
from ....charts import Band, Bars, Chart, Heat, Line, Points, Rug, Rules, Series, Shade
from ....charts.colours import HEAT_RAMP

_INTERVAL_WIDTH = 1.4
_BAR_OUTLINE = 0.6
_LARGEST_CLIPPED = 40  # a larger marker is drawn whole at the edge of its chart
_BLANK = -1.0  # the browser paints NaN in the colour of the cell before, so this stands for a blank


@dataclass(frozen=True)
class Stroke:
    """What one mark is to show. Marks of one ``kind`` can take each other's traits."""

    kind: str
    traits: dict[str, Any]


def new_mark(kind: str, scales: dict[str, Any]) -> Any:
    """Return a mark of that kind, which shows nothing yet."""
    match kind:
        case "line" | "segments":
            return bqplot.Lines(scales=scales)
        case "area":
            return bqplot.Lines(scales=scales, fill="inside")
        case "dot":
            return bqplot.Scatter(scales=scales)
        case "ring":
            return bqplot.Scatter(scales=scales, fill=False, stroke_width=2.2)
        case "diamond":
            return bqplot.Scatter(scales=scales, marker="diamond")
    clear = ["rgba(0, 0, 0, 0)"] * (len(HEAT_RAMP) - 1)  # they take the range from the blank up to zero
    colours = bqplot.ColorScale(colors=[*clear, *HEAT_RAMP], min=_BLANK, max=1)
    return bqplot.HeatMap(scales=scales | {"color": colours}, **blank("heat"))


def blank(kind: str) -> dict[str, Any]:
    """Return the traits under which a mark of that kind shows nothing."""
    if kind == "heat":
        return {"x": [1.0, 2.0], "y": [1.0, 2.0], "color": np.full((2, 2), _BLANK)}
    return {"x": np.empty(0), "y": np.empty(0)}


def strokes(chart: Chart, series: Series) -> list[Stroke]:
    """Return the marks that show the series, from back to front."""
    marks = _strokes(chart, series)
    if chart.y.paper is None:
        return marks
    # bqplot has no probability scale, so it is given the heights on the paper.
    return [Stroke(mark.kind, mark.traits | {"y": chart.y.unrolled(mark.traits["y"])}) for mark in marks]


def _strokes(chart: Chart, series: Series) -> list[Stroke]:
    match series:
        case Line():
            return [_lines("line", chart.placed(series.x, series.y), series.colour, series.width, series.dashed)]
        case Rules():
            return [_lines("segments", chart.strokes(series), series.colour, series.width, series.dashed)]
        case Rug():
            return [_lines("segments", chart.rug_strokes(series), series.colour, series.width)]
        case Band():
            return [_area(chart.placed(*series.outline()), series.colour, series.opacity)]
        case Bars():
            return [_area(chart.placed(*series.outline()), series.colour, series.opacity, _BAR_OUTLINE)]
        case Shade():
            return [_area(chart.placed(*_columns(series)), series.colour, series.opacity)]
        case Points():
            return _points(chart, series)
        case Heat():
            return [_heat(series)]
    raise TypeError(f"A {type(series).__name__} cannot be drawn.")


def _lines(kind: str, points: tuple[Floats, Floats], colour: str, width: float, dashed: bool = False) -> Stroke:
    x, y = points
    style = "dashed" if dashed else "solid"
    return Stroke(kind, {"x": x, "y": y, "colors": [colour], "stroke_width": width, "line_style": style})


def _area(corners: tuple[Floats, Floats], colour: str, opacity: float, outline: float = 0) -> Stroke:
    x, y = corners
    look = {"colors": [colour], "fill_colors": [colour], "fill_opacities": [opacity], "stroke_width": outline}
    return Stroke("area", {"x": x, "y": y, **look})


def _columns(shade: Shade) -> tuple[Floats, Floats]:
    """One outline that runs up and down round each span, from below the chart to above it."""
    x = np.repeat(np.column_stack([shade.starts, shade.ends]).ravel(), 2)
    return x, np.tile([-np.inf, np.inf, np.inf, -np.inf], shade.starts.size)


def _points(chart: Chart, points: Points) -> list[Stroke]:
    x, y = chart.markers(points)
    look = {"colors": [points.colour], "default_size": points.size, "opacities": [points.opacity]}
    markers = Stroke(points.marker, {"x": x, "y": y, "apply_clip": points.size < _LARGEST_CLIPPED, **look})
    if points.lower is None:
        return [markers]
    return [_lines("segments", chart.placed(*points.intervals()), points.colour, _INTERVAL_WIDTH), markers]


def _heat(heat: Heat) -> Stroke:
    x = heat.x
    y = heat.y
    shares = np.nan_to_num(np.minimum(heat.values / heat.top, 1), nan=_BLANK)
    # The browser needs two cells each way to know their size, so a single one is split.
    halves = np.array([-0.25, 0.25])
    if x.size == 1:
        x = x + halves
        shares = np.repeat(shares, 2, axis=1)
    if y.size == 1:
        y = y + halves
        shares = np.repeat(shares, 2, axis=0)
    return Stroke("heat", {"x": x, "y": y, "color": shares})
