"""Laying charts out on a figure of our own, which grows to hold their legends.

Matplotlib's layout engines keep the figure's size and squeeze the charts instead, and they take longer than the
drawing itself.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox

from ..chart import Chart
from .lettering import LINE_HEIGHT, text_width
from .panel import NAMES_SHARE, Panel, move
from .units import CSS_PIXEL, INCH, pixel

FULL_WIDTH = 7 * INCH  # that of a journal's page, within its margins
ALONE_HEIGHT = 2.8 * INCH  # the least for the plotting area of a chart that has a figure to itself
_NARROW_WIDTH = 5 * INCH
TYPE_SIZE = 9.0
_PAD = 4.0  # round each chart with its labels
_ROW_GAP = 7.0  # so that a legend is not read as that of the chart below it
_LIVE_MARGINS = 50  # CSS pixels of a chart's height that its labels take on a screen
_FIRST_GUESS = 0.8  # the share of a chart's width that its plotting area has, until the labels have been measured
_MOST_DOUBLE_ROWS = 28  # a chart with more rows of two lines would not fit a page
_GRID_OPACITY = 0.3


def usual_width(chart: Chart) -> float:
    """Return the width of a figure that holds only this chart."""
    return FULL_WIDTH if chart.wide else _NARROW_WIDTH


def lay_out(figure: Figure, charts: Sequence[Chart], width: float, least_height: float) -> list[Panel]:
    """Draw the charts, and give the figure that width and the height that they need.

    ``least_height`` is that of a plotting area. A chart with named rows is not stretched to it.
    """
    rows = _rows(charts)
    heights = [max(_plot_height(chart, width / len(row), least_height) for chart in row) for row in rows]
    figure.set_size_inches(width / INCH, sum(heights) / INCH)
    panels = _panels(figure, rows, heights, width)

    spans = _spans(panels, width)
    for row, height in zip(panels, heights, strict=True):
        for panel in row:
            _place(panel.ax, *spans[panel], 0, height)
            panel.finish(size=TYPE_SIZE)

    aboves = [max(panel.above() for panel in row) + _PAD for row in panels]
    belows = [max(panel.below() for panel in row) + _PAD for row in panels]
    aboves[1:] = [above + _ROW_GAP for above in aboves[1:]]
    top = sum(aboves) + sum(heights) + sum(belows)
    figure.set_size_inches(width / INCH, top / INCH)
    for row, above, height, below in zip(panels, aboves, heights, belows, strict=True):
        for panel in row:
            _place(panel.ax, *spans[panel], top - above - height, height)
        top -= above + height + below
    return [panel for row in panels for panel in row]


def _rows(charts: Sequence[Chart]) -> list[list[Chart]]:
    """Give each wide chart a row, and pair the others up. One that is left over has its row to itself."""
    rows: list[list[Chart]] = []
    open_row = None
    for chart in charts:
        if chart.wide:
            rows.append([chart])
        elif open_row is None:
            open_row = [chart]
            rows.append(open_row)
        else:
            open_row.append(chart)
            open_row = None
    return rows


def _plot_height(chart: Chart, width: float, least_height: float) -> float:
    height = (chart.height - _LIVE_MARGINS) * CSS_PIXEL
    names = chart.y.names
    if not names:
        return max(height, least_height)
    font = FontProperties(size=TYPE_SIZE)
    is_too_long = any(text_width(name, font) > NAMES_SHARE * width for name in names.values())
    if is_too_long and len(names) <= _MOST_DOUBLE_ROWS:
        return max(height, (len(names) + 2) * 2 * LINE_HEIGHT * TYPE_SIZE)
    return height


def _panels(figure: Figure, rows: list[list[Chart]], heights: list[float], width: float) -> list[list[Panel]]:
    grid = figure.add_gridspec(len(rows), 2, height_ratios=heights)
    explained: set[tuple[Any, ...]] = set()
    panels: list[list[Panel]] = []
    for index, row in enumerate(rows):
        panels.append([])
        for column, chart in enumerate(row):
            ax = figure.add_subplot(grid[index, :] if len(row) == 1 else grid[index, column])
            _place(ax, 0, _FIRST_GUESS * width / len(row), 0, heights[index])
            _dress(ax)
            panels[-1].append(Panel(chart, ax, chart.legend(explained), width / len(row)))
    return panels


def _spans(panels: list[list[Panel]], width: float) -> dict[Panel, tuple[float, float]]:
    """Return the left edge and the width of each plotting area. The edges line up from row to row."""
    start = max(row[0].left() for row in panels) + _PAD
    end = width - max(row[-1].right() for row in panels) - _PAD
    gaps = [row[0].right() + row[1].left() + 2 * _PAD for row in panels if len(row) == 2]
    half = (end - start - np.max(gaps, initial=0)) / 2
    spans = {}
    for row in panels:
        if len(row) == 1:
            spans[row[0]] = (start, end - start)
        else:
            spans[row[0]] = (start, half)
            spans[row[1]] = (end - half, half)
    return spans


def _place(ax: Axes, left: float, width: float, bottom: float, height: float) -> None:
    across = ax.figure.bbox.width * pixel(ax)
    up = ax.figure.bbox.height * pixel(ax)
    move(ax, Bbox.from_bounds(left / across, bottom / up, width / across, height / up))


def _dress(ax: Axes) -> None:
    """Set the type sizes and a quiet frame. Colours and typefaces are left to the style in force."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.tick_params(labelsize=TYPE_SIZE, length=3, top=False, right=False)
    ax.grid(True, linewidth=0.5, alpha=_GRID_OPACITY)
    ax.xaxis.label.set_fontsize(TYPE_SIZE)
    ax.yaxis.label.set_fontsize(TYPE_SIZE)
