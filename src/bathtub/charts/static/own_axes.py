"""Drawing on a user's own axes, whose figure cannot grow and whose neighbours must stay as they are."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.transforms import Bbox

from ..axes import Axis
from ..chart import Chart
from .legends import Entry
from .lettering import unescaped
from .panel import Panel, move
from .ticks import sharing
from .units import height_of, pixel, width_of

_PAD = 3.0  # between the chart's labels and a neighbour, or the figure's edge
_LEGEND_SHARE = 0.5  # of the axes' height; the type of a taller legend shrinks
_HINTING_ALLOWANCE = 1.1  # lines of small type are rounded to whole pixels, so a legend may be taller at another dpi
_THINNEST = 1e-9  # of the figure; a grid cannot have a row of no height
_LEAST_SHARE = 0.25  # of its width and its height is always left to the plotting area


def draw_on(chart: Chart, ax: Axes) -> None:
    """Add the chart to what the axes hold. They shrink where the labels would reach a neighbour or be cut off."""
    earlier = _earlier_entries(ax)
    held_across = _held_limits(ax.xaxis)
    held_up = _held_limits(ax.yaxis)
    room = _room(ax)
    before = ax.get_position(original=True)
    panel = Panel(chart, ax, chart.legend(), width_of(ax))
    ax.set_xlim(_widened(chart.x, held_across))
    ax.set_ylim(_widened(chart.y, held_up))

    _shrink(ax, room, left=panel.left(), right=panel.right())
    panel.finish(earlier, most_height=_LEGEND_SHARE * height_of(ax))
    _shrink(ax, room, above=panel.above(), below=_HINTING_ALLOWANCE * panel.below())
    # Lower axes may have other ticks, and need a second line for their label.
    panel.fit_to_height()
    _shrink(ax, room, left=panel.left(), right=panel.right())
    _keep_in_grid(ax, before)


def _earlier_entries(ax: Axes) -> list[Entry]:
    """Return the labelled artists that are already there, which keep their place in the legend."""
    entries = []
    for artist, label in zip(*ax.get_legend_handles_labels(), strict=True):
        is_formula = is_math_text(label)
        entries.append(Entry(artist, label if is_formula else unescaped(label), is_formula))
    return entries


def _held_limits(drawn: Any) -> list[float]:
    """Return the limits of a matplotlib axis if anything is drawn against it, since that must stay in view."""
    is_in_use = any(ax.has_data() for ax in sharing(drawn))
    return list(drawn.get_view_interval()) if is_in_use else []


def _widened(axis: Axis, held: Sequence[float]) -> tuple[float, float]:
    ends = [end for end in (axis.low, axis.high, *held) if end > 0 or not axis.log]
    return min(ends), max(ends)


def _room(ax: Axes) -> Bbox:
    """Return the box, in pixels, that reaches from the axes to their neighbours' labels or the figure's edges."""
    own = ax.bbox
    left, bottom, right, top = ax.figure.bbox.extents
    for other in ax.figure.axes:
        is_beside = other.bbox.fully_overlaps(Bbox.from_extents(left, own.y0, right, own.y1))
        is_stacked = other.bbox.fully_overlaps(Bbox.from_extents(own.x0, bottom, own.x1, top))
        if is_beside == is_stacked:  # a twin or an inset is both, and a diagonal neighbour is neither
            continue
        taken = other.get_tightbbox()
        if taken is None:
            continue
        if is_beside and other.bbox.x0 < own.x0:
            left = max(left, taken.x1)
        elif is_beside:
            right = min(right, taken.x0)
        elif other.bbox.y0 < own.y0:
            bottom = max(bottom, taken.y1)
        else:
            top = min(top, taken.y0)
    return Bbox.from_extents(left, bottom, right, top).padded(-_PAD / pixel(ax))


def _shrink(ax: Axes, room: Bbox, left: float = 0, right: float = 0, above: float = 0, below: float = 0) -> None:
    """Move the axes' edges in, until labels that reach so far beyond them are within the room."""
    own = ax.bbox.frozen()
    x0 = max(own.x0, room.x0 + left / pixel(ax))
    x1 = min(own.x1, room.x1 - right / pixel(ax))
    y0 = max(own.y0, room.y0 + below / pixel(ax))
    y1 = min(own.y1, room.y1 - above / pixel(ax))
    x0 = min(x0, x1 - _LEAST_SHARE * own.width)
    y0 = min(y0, y1 - _LEAST_SHARE * own.height)
    if (x0, y0, x1, y1) != tuple(own.extents):
        move(ax, Bbox.from_extents(x0, y0, x1, y1).transformed(ax.figure.transSubfigure.inverted()))


def _keep_in_grid(ax: Axes, before: Bbox) -> None:
    """Tell the figure's grid of the shrinking. ``tight_layout`` misjudges axes that are not where the grid says."""
    cell = ax.get_subplotspec()
    now = ax.get_position(original=True)
    if cell is None or np.allclose(now.extents, before.extents):
        return
    figure: Any = ax.figure.figure  # the whole figure, also for the axes of a subfigure
    if isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine | TightLayoutEngine):
        move(ax, before)  # the engine makes the room itself
    elif np.allclose(cell.get_position(figure).extents, before.extents):
        # The axes become the middle of a grid within their old cell, as they do when matplotlib adds a colour bar.
        widths = np.maximum(np.diff([before.x0, now.x0, now.x1, before.x1]), _THINNEST)
        heights = np.maximum(np.diff([before.y0, now.y0, now.y1, before.y1]), _THINNEST)[::-1]
        inner = cell.subgridspec(3, 3, wspace=0, hspace=0, width_ratios=widths, height_ratios=heights)[1, 1]
        for twin in ax.figure.axes:
            if twin.get_subplotspec() == cell:
                twin.set_subplotspec(inner)
