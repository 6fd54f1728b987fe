"""Drawing each kind of series with matplotlib's ordinary artists."""

from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.container import ErrorbarContainer
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...arrays import Floats
from ..axes import Axis
from ..chart import Chart
from ..colours import HEAT_RAMP
from ..series import Band, Bars, Heat, Line, Points, Rug, Rules, Series, Shade
from .units import CSS_PIXEL

_LAYER = 2  # all series share it, so that they stack in the chart's order
_BACKGROUND_LAYER = 0.4  # below the grid
_DASHES = (0, (4, 2.5))
_INTERVAL_WIDTH = 1.0
_RING_WIDTH = 1.5
_BAR_EDGE_WIDTH = 0.6
_LONE_POINT_SIZE = 4.5
_FARTHEST = 1e4  # lengths of a linear axis; matplotlib's rasteriser overflows not far beyond
_LARGEST = 1e300


class _FarReaching(Axis):
    """An axis that leaves values off the chart where they are, since a user may widen the limits and meet them."""

    def within_reach(self, values: Floats) -> Floats:
        if self.paper:
            return super().within_reach(values)
        if self.log:
            return np.clip(values, 0, _LARGEST)  # matplotlib itself draws a zero as far below the axis
        margin = _FARTHEST * (self.high - self.low)
        return np.clip(values, self.low - margin, self.high + margin)


def draw_all(chart: Chart, ax: Axes) -> dict[Series, Any]:
    """Draw the chart's series, and return what stands for each of them in a legend."""
    x = _FarReaching("", chart.x.low, chart.x.high, log=chart.x.log)
    y = _FarReaching("", chart.y.low, chart.y.high, log=chart.y.log, paper=chart.y.paper)
    unclipped = replace(chart, x=x, y=y)
    return {series: _draw(series, unclipped, ax) for series in chart.series}


@singledispatch
def _draw(series: Series, chart: Chart, ax: Axes) -> Any:
    raise NotImplementedError(f"A {type(series).__name__} cannot be drawn with matplotlib.")


@_draw.register
def _line(line: Line, chart: Chart, ax: Axes) -> Any:
    x, y = chart.placed(line.x, line.y)
    (artist,) = ax.plot(
        x,
        y,
        color=line.colour,
        linewidth=line.width * CSS_PIXEL,
        linestyle=_DASHES if line.dashed else "solid",
        marker="o" if x.size == 1 else "none",  # a line through one point would not show
        markersize=_LONE_POINT_SIZE,
        zorder=_LAYER,
    )
    return artist


@_draw.register
def _band(band: Band, chart: Chart, ax: Axes) -> Any:
    area = _area(*chart.placed(*band.outline()), ax)
    area.set(facecolor=to_rgba(band.colour, band.opacity), edgecolor="none")
    if band.x.size == 1:  # it has no area, and is drawn as a broad stroke
        area.set(edgecolor=area.get_facecolor(), linewidth=2 * _LONE_POINT_SIZE)
        return Patch(facecolor=area.get_facecolor(), edgecolor="none")
    return area


@_draw.register
def _bars(bars: Bars, chart: Chart, ax: Axes) -> Any:
    area = _area(*chart.placed(*bars.outline()), ax)
    area.set(facecolor=to_rgba(bars.colour, bars.opacity), edgecolor=bars.colour, linewidth=_BAR_EDGE_WIDTH)
    return area


def _area(x: Floats, y: Floats, ax: Axes) -> PathPatch:
    area = PathPatch(Path(np.column_stack([x, y])), zorder=_LAYER)
    ax.add_artist(area)  # add_patch would walk the outline, slowly, to find limits that the chart already has
    return area


@_draw.register
def _points(points: Points, chart: Chart, ax: Axes) -> Any:
    colour = to_rgba(points.colour, points.opacity)
    intervals = None
    if points.lower is not None:
        ends = np.stack(chart.placed(*points.intervals()), axis=-1)
        intervals = LineCollection(
            list(ends), colors=[colour], linewidths=_INTERVAL_WIDTH, linestyles="solid", zorder=_LAYER
        )
        ax.add_collection(intervals, autolim=False)

    is_ring = points.marker == "ring"
    is_diamond = points.marker == "diamond"
    # A marker's size is its area, but matplotlib takes the diameter of a circle, or the side of a diamond.
    across = np.sqrt(points.size / 2) if is_diamond else np.sqrt(4 * points.size / np.pi)
    (markers,) = ax.plot(
        *chart.markers(points),
        linestyle="none",
        color=colour,
        marker="D" if is_diamond else "o",
        markersize=across * CSS_PIXEL,
        markerfacecolor="none" if is_ring else colour,
        markeredgecolor=colour,
        markeredgewidth=_RING_WIDTH if is_ring else 0,
        zorder=_LAYER,
    )
    if intervals is None:
        return markers
    parts: Any = (markers, (), (intervals,))
    container = ErrorbarContainer(parts, has_xerr=points.along == "x", has_yerr=points.along == "y")
    return ax.add_container(container)


@_draw.register
def _rules(rules: Rules, chart: Chart, ax: Axes) -> Any:
    """Each rule spans the axes, whatever their limits become."""
    x, y = chart.strokes(rules)
    whole_way = np.broadcast_to([0.0, 1.0], x.shape)
    if rules.axis == "x":
        ends = np.stack([x, whole_way], axis=-1)
        transform = ax.get_xaxis_transform()
    else:
        ends = np.stack([whole_way, y], axis=-1)
        transform = ax.get_yaxis_transform()
    strokes = LineCollection(
        list(ends),
        colors=rules.colour,
        linewidths=rules.width * CSS_PIXEL,
        linestyles=[_DASHES if rules.dashed else "solid"],
        transform=transform,
        zorder=_LAYER,
    )
    return ax.add_collection(strokes, autolim=False)


@_draw.register
def _rug(rug: Rug, chart: Chart, ax: Axes) -> Any:
    """The marks stay at the foot of the axes, whatever their limits become."""
    x, _ = chart.rug_strokes(rug)
    ends = np.stack([x, np.broadcast_to(rug.span, x.shape)], axis=-1)
    width = rug.width * CSS_PIXEL
    strokes = LineCollection(
        list(ends), colors=rug.colour, linewidths=width, transform=ax.get_xaxis_transform(), zorder=_LAYER
    )
    ax.add_collection(strokes, autolim=False)
    # A legend would show the collection as a level line.
    return Line2D([], [], linestyle="none", marker="|", color=rug.colour, markeredgewidth=width)


@_draw.register
def _shade(shade: Shade, chart: Chart, ax: Axes) -> Any:
    spans = chart.x.within_reach(np.column_stack([shade.starts, shade.ends]))
    columns = PolyCollection(
        [[(start, 0), (end, 0), (end, 1), (start, 1)] for start, end in spans],
        facecolors=[to_rgba(shade.colour, shade.opacity)],
        edgecolors="none",
        transform=ax.get_xaxis_transform(),
        zorder=_BACKGROUND_LAYER,
    )
    return ax.add_collection(columns, autolim=False)


@_draw.register
def _heat(heat: Heat, chart: Chart, ax: Axes) -> Any:
    return ax.pcolormesh(
        _cell_edges(heat.x, chart.x),
        _cell_edges(heat.y, chart.y),
        np.ma.masked_invalid(heat.values),
        cmap=LinearSegmentedColormap.from_list("heat", HEAT_RAMP),
        vmin=0,
        vmax=heat.top,
        shading="flat",
        rasterized=True,  # as vectors, thousands of cells make a large file, with seams between them
        zorder=_LAYER,
    )


def _cell_edges(centres: Floats, axis: Axis) -> Floats:
    """Return the places halfway between the centres, as the axis measures it, and as far beyond the outer ones."""
    if centres.size == 1:
        return np.array([axis.low, axis.high])
    places = np.log(centres) if axis.log else centres
    halfway = (places[:-1] + places[1:]) / 2
    edges = np.concatenate([[2 * places[0] - halfway[0]], halfway, [2 * places[-1] - halfway[-1]]])
    return np.exp(edges) if axis.log else edges
