"""One chart on the screen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from ....arrays import Floats
from ....charts import Axis, Chart, Series
from ....text import number, shortened
from .handles import Dragging, Handles
from .legend import heading_html
from .marks import Stroke, blank, new_mark, strokes

# All in pixels.
USUAL_LEFT = 66  # the room for the y axis
_AXIS_LABEL = 28
_LETTER = 6
_WIDEST_LEFT = 175
_MARGINS = {"top": 8, "bottom": 44, "right": 20}
_NAMED_ROW = 12
_PERCENT_ROW = 14


def room_for_names(chart: Chart) -> int:
    """The pixels that the chart's y axis needs."""
    longest = max(map(len, (chart.y.names or {}).values()), default=0)
    return int(np.clip(_AXIS_LABEL + _LETTER * (longest + 2), USUAL_LEFT, _WIDEST_LEFT))


@dataclass
class _Slot:
    """A mark, with the kind of stroke that it can show."""

    kind: str
    mark: Any
    handles: Handles | None = None

    def show(self, traits: Mapping[str, Any]) -> None:
        if self.handles is None:
            _update(self.mark, **traits)
        elif not self.handles.is_held:
            with self.handles.echo:
                _update(self.mark, **traits)


class ChartView(ipywidgets.VBox):
    """A figure under its title and legend. Whether each of its axes is logarithmic is fixed by the first chart.

    ``draggable`` maps the label of a series of markers to what follows their dragging.
    """

    def __init__(self, name: str, chart: Chart, draggable: Mapping[str, Dragging] | None = None) -> None:
        self.name = name
        self.chart = chart
        self._draggable = draggable or {}
        self._slots: list[_Slot] = []
        self._shown_axes: dict[str, tuple[Axis, int, int]] = {}
        self._scales = {"x": _scale(chart.x), "y": _scale(chart.y)}
        self._axes = {
            "x": bqplot.Axis(scale=self._scales["x"], label_offset="36px"),
            "y": bqplot.Axis(scale=self._scales["y"], side="left"),
        }
        self.figure = bqplot.Figure(
            axes=list(self._axes.values()),
            padding_y=0,
            display_toolbar=False,
            layout=ipywidgets.Layout(width="100%"),
        )
        self._heading = ipywidgets.HTML()
        super().__init__([self._heading, self.figure])
        self.add_class("bt-chart")

    def suits(self, chart: Chart) -> bool:
        """Return whether the chart has the kinds of scale that this view was built with."""
        return (chart.x.log, chart.y.log) == (self.chart.x.log, self.chart.y.log)

    def show(self, chart: Chart, legend: Sequence[Series], left: int = USUAL_LEFT) -> None:
        """Draw the chart. Only what has changed is sent to the browser. ``left`` is the room for the y axis."""
        self.chart = chart
        self.figure.layout.height = f"{chart.height}px"
        self.figure.fig_margin = _MARGINS | {"left": left}
        self._axes["y"].label_offset = f"{left - 14}px"
        letters = (left - _AXIS_LABEL) // _LETTER
        self._show_axis("x", chart.x, _most_x_ticks(chart, left), letters)
        self._show_axis("y", chart.y, _most_y_ticks(chart), letters)
        self._show_marks(chart)
        self._heading.value = heading_html(self.name, chart.title, chart.caption, legend, self._draggable)

    def _show_axis(self, name: str, axis: Axis, most_ticks: int, letters: int) -> None:
        if self._shown_axes.get(name) == (axis, most_ticks, letters):
            return
        self._shown_axes[name] = (axis, most_ticks, letters)
        ticks = axis.ticks(most_ticks)
        words = {"0": "0"}
        if axis.names:
            words = {f"{place:g}": shortened(axis.names[place], letters) for place in ticks}
        if axis.paper:
            # The browser finds a label by the text of its place, which must therefore be short enough to be exact.
            heights = np.round(axis.unrolled(ticks), 3) + 0.0  # which turns −0 into 0
            words = {f"{height:g}": number(percent, 6) for height, percent in zip(heights, ticks, strict=True)}
            ticks = heights
        low, high = axis.unrolled([axis.low, axis.high])
        style = "d" if axis.whole else _tick_format(ticks)
        # The scale goes last: it redraws the ticks, which may otherwise be left in their former format.
        _update(self._axes[name], label=axis.label, tick_values=ticks, tick_labels=words, tick_format=style)
        _update(self._scales[name], min=float(low), max=float(high))

    def _show_marks(self, chart: Chart) -> None:
        """Give each stroke the next mark of its kind. Marks that are passed over are emptied, and kept for later.

        The browser builds anew every mark after one that is added or removed, which flickers and ends a drag.
        """
        slots: list[_Slot] = []
        unused = list(self._slots)
        for series in chart.series:
            for stroke in strokes(chart, series):
                kinds = [slot.kind for slot in unused]
                if stroke.kind in kinds:
                    passed_over = kinds.index(stroke.kind)
                    slots += [_emptied(slot) for slot in unused[:passed_over]]
                    slots.append(unused[passed_over])
                    unused = unused[passed_over + 1 :]
                else:
                    slots.append(self._new_slot(stroke, series))
                slots[-1].show(stroke.traits)
        self._slots = slots + [_emptied(slot) for slot in unused]
        self.figure.marks = [slot.mark for slot in self._slots]

    def _new_slot(self, stroke: Stroke, series: Series) -> _Slot:
        mark = new_mark(stroke.kind, self._scales)
        dragging = self._draggable.get(series.label)
        return _Slot(stroke.kind, mark, None if dragging is None else Handles(mark, dragging))


def _emptied(slot: _Slot) -> _Slot:
    slot.show(blank(slot.kind))
    return slot


def _update(widget: Any, **traits: Any) -> None:
    """Change several traits in one message to the browser. An array that is as it was is not sent again."""
    with widget.hold_sync():
        for name, value in traits.items():
            if not (isinstance(value, np.ndarray) and np.array_equal(getattr(widget, name), value)):
                setattr(widget, name, value)


def _scale(axis: Axis) -> Any:
    kind = bqplot.LogScale if axis.log else bqplot.LinearScale
    return kind(min=float(axis.low), max=float(axis.high), allow_padding=False)


def _most_x_ticks(chart: Chart, left: int) -> int:
    if left < USUAL_LEFT:
        return 4
    return 7 if chart.wide and left == USUAL_LEFT else 6


def _most_y_ticks(chart: Chart) -> int:
    height = chart.height - _MARGINS["top"] - _MARGINS["bottom"]
    if chart.y.names:
        return height // _NAMED_ROW
    if chart.y.paper:
        return height // _PERCENT_ROW
    return 6


def _tick_format(ticks: Floats) -> str:
    """A format of d3's under which no label is much longer than six characters."""
    sizes = np.abs(ticks[ticks != 0])
    if not sizes.size or (sizes.min() > 0.99e-4 and sizes.max() < 1e6):
        return ".6~g"
    return ".3~s" if sizes.min() >= 1 and sizes.max() < 1e9 else ".2~e"
