"""Figures for a user to show, change or save."""

from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..chart import Chart
from .layout import ALONE_HEIGHT, FULL_WIDTH, lay_out, usual_width
from .own_axes import draw_on
from .settings import drawing_lock
from .units import INCH

_PAD = 5.0  # round each chart with its labels
_SHARED_HEIGHT = 1.8 * INCH  # the least for a plotting area among others


class ChartFigure(Figure):
    """A figure that a notebook shows once.

    A notebook shows the value of a cell, and then every figure that is open in pyplot. So this one closes when it
    is shown, as the notebook would close it a moment later. It can still be changed, saved and shown again.
    """

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from matplotlib import pyplot

        if "inline" in matplotlib.get_backend():
            pyplot.close(self)
        return {}  # the notebook adds the picture, as for any figure


def plot_one(chart: Chart, ax: Axes | None = None) -> Axes:
    """Draw a chart on the given axes, or on those of a new pyplot figure, and return the axes."""
    if ax is None:
        return _new_figure([chart], usual_width(chart), ALONE_HEIGHT).axes[0]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, but it is of type {type(ax).__name__}.")
    with drawing_lock:
        draw_on(chart, ax)
    return ax


def plot_together(charts: Sequence[Chart]) -> Figure:
    """Draw the charts on a new pyplot figure, and return it. A wide chart takes a row, and the others pair up."""
    if len(charts) == 1:
        return _new_figure(charts, usual_width(charts[0]), ALONE_HEIGHT)
    return _new_figure(charts, FULL_WIDTH, _SHARED_HEIGHT)


def _new_figure(charts: Sequence[Chart], width: float, least_height: float) -> Figure:
    from matplotlib import pyplot  # it is slow to import and chooses a backend, and files need neither

    with drawing_lock:
        figure = pyplot.figure(FigureClass=ChartFigure, layout="none")
        lay_out(figure, charts, width, least_height)
        # The engine keeps the labels whole when the user resizes the figure or adds to it.
        figure.set_layout_engine("constrained", h_pad=_PAD / INCH, w_pad=_PAD / INCH)
    return figure
