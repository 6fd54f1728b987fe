"""Reading back what matplotlib has drawn, and small charts to draw."""

from itertools import combinations

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection, QuadMesh
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from bathtub.charts import Axis, Chart, Line
from bathtub.charts.axes import rows_named


def drawn_numbers(ax, within_reach=True):
    """Return a tuple of arrays for each series that is drawn on the axes, in the chart's order.

    ====================== ==========================================================================================
    Line, Points           ``(x, y)``
    Points with intervals  ``(x, y, interval_x, interval_y)``; the last two have a row of two ends for each interval
    Band, Bars             ``(x, y)`` of the outline
    Rules, Rug             ``(x, y)``, with a row of two ends for each rule or mark
    Shade                  ``(starts, ends)``
    Heat                   ``(x, y, values)``: the cells' centres, and their values by (y, x) with NaN where blank
    ====================== ==========================================================================================

    Matplotlib is given values off the chart as they are. By default they are here brought within reach of the axes'
    limits, as `Chart.placed` does, so that they equal the numbers of the live chart.
    """
    across = Axis("", *ax.get_xlim(), log=ax.get_xscale() == "log")
    up = Axis("", *ax.get_ylim(), log=ax.get_yscale() == "log", paper=getattr(ax.yaxis._scale, "paper", None))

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
        elif isinstance(artist, PathPatch):
            numbers.append(placed(artist.get_path().vertices))
        elif isinstance(artist, LineCollection) and artist.get_transform() is ax.transData:
            intervals = placed(_ends(artist))
        elif isinstance(artist, LineCollection):
            numbers.append(placed(_rule_ends(artist, ax, up)))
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


def _rule_ends(rules, ax, up):
    """The ends of a rule, or of a rug's mark, are given as shares of the axes."""
    ends = _ends(rules)
    if rules.get_transform() is ax.get_xaxis_transform():
        ends[..., 1] = np.vectorize(up.value_at)(ends[..., 1])
    else:
        ends[..., 0] = np.interp(ends[..., 0], [0, 1], ax.get_xlim())
    return ends


def _centres(edges, axis):
    return np.sqrt(edges[:-1] * edges[1:]) if axis.log else (edges[:-1] + edges[1:]) / 2


def chart_of(*series, label="Age", names=None, title="Title"):
    """Return a small chart of these series, or of one line. ``names`` are those of its rows."""
    up = rows_named("Plant", names) if names else Axis("Height", 0, 2)
    return Chart(title, Axis(label, 0, 2), up, series or [Line([0, 2], [0, 1], label="Fit")])


def shown_texts(ax):
    """Return the title, the axes' labels, the ticks' labels and the legend's entries, as they were last drawn."""
    legend = ax.get_legend()
    texts = [ax.title, ax.xaxis.label, ax.yaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels()]
    texts += legend.get_texts() if legend else []
    for bar in ax.child_axes:
        texts += [bar.yaxis.label, *bar.get_yticklabels()]
    return [text for text in texts if text.get_text()]


def layout_faults(figure):
    """Draw the figure, and list the texts that are cut off, that overlap, or that cover a plotting area."""
    figure.draw_without_rendering()
    boxes = [(text.get_text(), text.get_window_extent()) for ax in figure.axes for text in shown_texts(ax)]
    faults = []
    for text, box in boxes:
        if not (figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)):
            faults.append(f"{text!r} is cut off")
        if any(box.overlaps(ax.bbox) for ax in figure.axes):
            faults.append(f"{text!r} covers data")
    for (text, box), (other, other_box) in combinations(boxes, 2):
        if box.fully_overlaps(other_box):
            faults.append(f"{text!r} overlaps {other!r}")
    return faults
