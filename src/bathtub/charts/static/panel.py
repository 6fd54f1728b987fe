"""One chart on one matplotlib Axes, and how far its labels reach."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import NullFormatter, NullLocator
from matplotlib.transforms import Bbox

from ..axes import Axis
from ..chart import Chart
from ..colours import GREY
from ..papers import Paper
from ..series import Heat, Series
from .legends import Entry, add_colour_bar, add_legend
from .lettering import LINE_HEIGHT, escaped, text_width, write_along
from .marks import draw_all
from .paper_scale import PaperScale
from .ticks import (
    NAME_SPACING,
    NamedTicks,
    NameLabels,
    NumberLabels,
    PercentLabels,
    PercentTicks,
    RoundTicks,
    label_font,
)
from .units import height_of, pixel, width_of

NAMES_SHARE = 0.48  # of the width that the chart has, at most, for the names of rows
_SMALL_NAMES = 7.0  # the type shrinks this far to keep names whole
_SMALLEST_NAMES = 5.0  # and this far to name every row
_LEGEND_GAP = 3.0


class Panel:
    """A chart that is drawn in two steps, since its width is known only once the labels at its sides are.

    Making the panel draws the series, and all that stands to the left and right of them. `finish` adds all that
    stands above and below. ``explained`` are the series for the legend, and ``width`` is all that the chart has.
    """

    def __init__(self, chart: Chart, ax: Axes, explained: Sequence[Series], width: float) -> None:
        self.chart = chart
        self.ax = ax
        self._title = ax.title
        self._names_width = NAMES_SHARE * width
        self._colour_bars: dict[Axes, str] = {}
        self._entries: list[Entry] = []

        _set_up(ax.xaxis, chart.x, self._names_width)
        if chart.y.paper:
            _set_up_paper(ax, chart.y.paper)
        else:
            _set_up(ax.yaxis, chart.y, self._names_width)
        ax.set_xlim(chart.x.low, chart.x.high)
        ax.set_ylim(chart.y.low, chart.y.high)
        for series, artist in draw_all(chart, ax).items():
            if isinstance(series, Heat):
                self._colour_bars[add_colour_bar(ax, series, artist)] = series.label
            elif series in explained:
                artist.set_label(escaped(series.label))
                self._entries.append(Entry(artist, series.label))
        self.fit_to_height()

    def fit_to_height(self) -> None:
        """Fit the upright labels, and the names of the rows, to the height that the axes now have."""
        ax = self.ax
        rows = self.chart.y
        write_along(ax.yaxis.label, rows.label, height_of(ax))
        for bar, label in self._colour_bars.items():
            write_along(bar.yaxis.label, label, height_of(ax))
        if rows.names:
            ax.tick_params(axis="y", labelsize=self._size_of_names(list(rows.names.values())))

    def _size_of_names(self, names: list[str]) -> float:
        """Return a type size at which the names fit their rows. It shrinks a little before any is shortened."""
        font = label_font(self.ax.yaxis)
        size = font.get_size_in_points()
        row_height = height_of(self.ax) / (len(names) + 1)  # one more row stands for the margins at the ends
        n_lines = 2 if row_height >= 2 * LINE_HEIGHT * size else 1
        widest = max(text_width(name, font) for name in names)
        fits_across = size * n_lines * self._names_width / max(widest, size)
        size = min(size, max(fits_across, _SMALL_NAMES))
        return min(size, max(row_height / NAME_SPACING, _SMALLEST_NAMES))

    def finish(self, earlier: Sequence[Entry] = (), size: float | None = None, most_height: float = np.inf) -> None:
        """Add the title, the label of the x axis and the legend, which begins with the ``earlier`` entries.

        ``size`` is that of the type, if it is not to be the style's. ``most_height`` is that of the legend.
        """
        ax = self.ax
        write_along(ax.xaxis.label, self.chart.x.label, width_of(ax))
        if not any(ax.get_title(side) for side in ("left", "center", "right")):  # the user's own title stays
            # A title with a given height is not moved clear of the ticks, which would take another measurement.
            style: dict[str, Any] = {} if size is None else {"fontsize": size + 1, "fontweight": "bold", "y": 1.0}
            self._title = ax.set_title("", **style)
            write_along(self._title, self.chart.title, width_of(ax))
        entries = [*earlier, *self._entries]
        if entries:
            font = FontProperties(size=size or rcParams["legend.fontsize"])
            add_legend(ax, entries, font, _reach(ax.xaxis) + _LEGEND_GAP, most_height)

    def pin_labels(self) -> None:
        """Fix the axis labels where they are. Matplotlib would measure all ticks again to place them."""
        ax = self.ax
        drop = _label_distance(ax.xaxis) / height_of(ax)
        ax.xaxis.set_label_coords(0.5, -drop)
        ax.yaxis.set_label_coords(-_label_distance(ax.yaxis) / width_of(ax), 0.5)

    def left(self) -> float:
        """Return how far the labels reach to the left of the plotting area."""
        return _reach(self.ax.yaxis)

    def right(self) -> float:
        """Return how far a colour bar, or the last tick's label, may reach to the right of the plotting area."""
        reaches = [_widest_label(self.ax.xaxis) / 2]
        for bar in self._colour_bars:
            box = bar.get_tightbbox()
            if box is not None:
                reaches.append((box.x1 - self.ax.bbox.x1) * pixel(self.ax))
        return max(reaches)

    def above(self) -> float:
        """Return how far the title reaches above the plotting area."""
        return (self._title.get_window_extent().y1 - self.ax.bbox.y1) * pixel(self.ax)

    def below(self) -> float:
        """Return how far the labels and the legend reach below the plotting area."""
        legend = self.ax.get_legend()
        if legend is None:
            return _reach(self.ax.xaxis)
        return (self.ax.bbox.y0 - legend.get_window_extent().y0) * pixel(self.ax)


def move(ax: Axes, place: Bbox) -> None:
    """Place the axes by hand, without hiding them from a layout engine as ``set_position`` alone does."""
    was_in_layout = ax.get_in_layout()
    ax.set_position(place)
    ax.set_in_layout(was_in_layout)


def _reach(axis: Any) -> float:
    """Return how far an axis' label reaches from the plotting area. It is quicker to add this up than to measure it."""
    n_lines = axis.label.get_text().count("\n") + 1
    return float(_label_distance(axis) + n_lines * LINE_HEIGHT * axis.label.get_fontsize())


def _label_distance(axis: Any) -> float:
    """Return the distance from the plotting area to an axis' label, across the ticks and their labels."""
    tick = axis.get_major_ticks(1)[0]
    labels = _widest_label(axis) if axis.axis_name == "y" else label_font(axis).get_size_in_points()
    return float(tick.get_tick_padding() + tick.get_pad() + labels + axis.labelpad)


def _widest_label(axis: Any) -> float:
    font = label_font(axis)
    labels = axis.get_major_formatter().labels(axis.get_majorticklocs())
    return max((text_width(label, font) for label in labels), default=0.0)


def _set_up_paper(ax: Axes, paper: Paper) -> None:
    """Give the y axis a paper's scale. Its steps are uneven, so it cannot be read without a grid."""
    ax.set_yscale(PaperScale(ax.yaxis, paper))
    ax.yaxis.set_major_locator(PercentTicks(paper))
    ax.yaxis.set_major_formatter(PercentLabels())
    ax.yaxis.set_minor_locator(NullLocator())
    ax.grid(True, color=GREY, alpha=0.3, linewidth=0.5)


def _set_up(drawn: Any, axis: Axis, names_width: float) -> None:
    """Give a matplotlib axis the scale and the ticks of a chart's axis."""
    scale = "log" if axis.log else "linear"
    if drawn.get_scale() != scale:
        drawn.axes.set(**{f"{drawn.axis_name}scale": scale})
    if axis.names:
        drawn.set_major_locator(NamedTicks(axis.names))
        drawn.set_major_formatter(NameLabels(axis.names, names_width))
    else:
        drawn.set_major_locator(RoundTicks(axis.log, axis.whole))
        drawn.set_major_formatter(NumberLabels(axis.log))
    if axis.names or axis.log:
        drawn.set_minor_locator(NullLocator())
    drawn.set_minor_formatter(NullFormatter())
