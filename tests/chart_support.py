"""Reading back what matplotlib has drawn."""

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection, QuadMesh
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from bathtub.charts import Axis


def drawn_numbers(ax, within_reach=True):
    """Return a tuple of arrays for each series that is drawn on the axes, in the chart's order.

    ====================== ==========================================================================================
    Line, Points           ``(x, y)``
    Points with intervals  ``(x, y, interval_x, interval_y)``; the last two have a row of two ends for each interval
    Band, Bars             ``(x, y)`` of the outline
    Rules                  ``(x, y)``, with a row of two ends for each rule
    Shade                  ``(starts, ends)``
    Heat                   ``(x, y, values)``: the cells' centres, and their values by (y, x) with NaN where blank
    ====================== ==========================================================================================

    Matplotlib is given values off the chart as they are. By default they are here brought within reach of the axes'
    limits, as `Chart.placed` does, so that they equal the numbers of the live chart.
    """
    across = Axis("", *ax.get_xlim(), log=ax.get_xscale() == "log")
    up = Axis("", *ax.get_ylim(), log=ax.get_yscale() == "log")

    def placed(points):
        x = np.asarray(points[..., 0])
        y = np.asarray(points[..., 1])
        return (across.within_reach(x), up.within_reach(y)) if within_reach else (x, y)

    numbers = []
    intervals = ()  # they are drawn just before their markers
    for artist in ax.get_children():
        if isinstance(artist, Line2D):
            numbers.append((*placed(artist.get_xydata()), *intervals))
            intervals = ()
        elif isinstance(artist, Polygon):
            numbers.append(placed(artist.get_xy()))
        elif isinstance(artist, LineCollection) and artist.get_transform() is ax.transData:
            intervals = placed(_ends(artist))
        elif isinstance(artist, LineCollection):
            numbers.append(placed(_rule_ends(artist, ax)))
        elif isinstance(artist, PolyCollection):
            x, _ = placed(np.array([path.vertices[:2] for path in artist.get_paths()]))
            numbers.append((x[:, 0], x[:, 1]))
        elif isinstance(artist, QuadMesh):
            corners = np.asarray(artist.get_coordinates())
            values = artist.get_array().filled(np.nan)
            numbers.append((_centres(corners[0, :, 0], across), _centres(corners[:, 0, 1], up), values))
    return numbers


def _ends(strokes):
    return np.array([path.vertices for path in strokes.get_paths()]).reshape(-1, 2, 2)


def _rule_ends(rules, ax):
    """A rule runs from one side of the axes to the other."""
    ends = _ends(rules)
    if rules.get_transform() is ax.get_xaxis_transform():
        ends[..., 1] = np.interp(ends[..., 1], [0, 1], ax.get_ylim())
    else:
        ends[..., 0] = np.interp(ends[..., 0], [0, 1], ax.get_xlim())
    return ends


def _centres(edges, axis):
    return np.sqrt(edges[:-1] * edges[1:]) if axis.log else (edges[:-1] + edges[1:]) / 2
