"""An estimator's charts, side by side. Each gets its view when it is first shown."""

from collections.abc import Mapping
from html import escape
from typing import Any

import ipywidgets

from ....charts import Chart, Inset
from ....charts.pointer import Pointer, read
from ..panel import replace_children, reveal, set_class
from ..scripted import Scripted, script
from .handles import Dragging
from .view import USUAL_LEFT, ChartView, room_for_names

_MOST_IN_PAIRS = 4  # more narrow charts than this are drawn smaller, several to a row
_COMPACT_LEFT = 48


class _PointerLink(Scripted):
    """It tells the kernel where the pointer is, and shows the answer beside it."""

    _esm = script("pointer.js")


class ChartGrid(ipywidgets.Box):
    """``draggable`` maps the label of a series of markers to what follows their dragging, on any of the charts."""

    def __init__(self) -> None:
        self.draggable: dict[str, Dragging] = {}
        self.views: dict[str, ipywidgets.DOMWidget] = {}
        self._pointer = _PointerLink().add_class("bt-overlay")
        self._pointer.on_msg(self._answer_pointer)
        super().__init__([self._pointer])
        self.add_class("bt-charts")

    def show(self, charts: Mapping[str, Chart | Inset]) -> None:
        """Show these charts in this order, and hide the rest."""
        for name in self.views.keys() - charts.keys():
            reveal(self.views[name], False)
        self.update(charts)
        for position, name in enumerate(charts):
            # A change of the children's order would make the browser build them anew.
            self.views[name].layout.order = str(position)

    def update(self, charts: Mapping[str, Chart | Inset]) -> None:
        """Draw these charts, and leave the rest as they are."""
        plotted = [chart for chart in charts.values() if isinstance(chart, Chart)]
        is_compact = len(plotted) > _MOST_IN_PAIRS and not any(chart.wide for chart in plotted)
        set_class(self, "bt-multiples", is_compact)
        # Wide charts stand one above another, so their axes are lined up.
        wide_left = max((room_for_names(chart) for chart in plotted if chart.wide), default=USUAL_LEFT)
        narrow_left = _COMPACT_LEFT if is_compact else USUAL_LEFT
        explained: set[tuple[Any, ...]] = set()
        for name, chart in charts.items():
            view = self.views.get(name)
            if view is None:
                view = self._new_view(name, chart)
            elif isinstance(view, ChartView) and isinstance(chart, Chart) and not view.suits(chart):
                # bqplot cannot turn a linear scale into a logarithmic one under its marks.
                order = view.layout.order
                view = self._new_view(name, chart)
                view.layout.order = order
            self.views[name] = view
            if isinstance(chart, Chart):
                own_left = room_for_names(chart) if chart.y.names else narrow_left
                view.show(chart, chart.legend(explained), wide_left if chart.wide else own_left)
            else:
                view.value = _inset_html(chart)
            set_class(view, "bt-wide", chart.wide)
            reveal(view, True)
        replace_children(self, [self._pointer, *self.views.values()])

    def _new_view(self, name: str, chart: Chart | Inset) -> ipywidgets.DOMWidget:
        if isinstance(chart, Chart):
            return ChartView(name, chart, self.draggable)
        return ipywidgets.HTML().add_class("bt-chart").add_class("bt-inset")

    def _answer_pointer(self, _: object, message: dict[str, Any], buffers: object) -> None:
        view = self.views.get(message["chart"])
        reading = None
        if isinstance(view, ChartView):
            reading = read(view.chart, Pointer(*(message[name] for name in ("x", "y", "width", "height"))))
        answer = {} if reading is None else {"text": "\n".join(reading.text), "x": reading.x, "y": reading.y}
        self._pointer.send({"question": message["question"], **answer})


def _inset_html(inset: Inset) -> str:
    return f'<div class="bt-legend"><b>{escape(inset.title)}</b><span>{escape(inset.caption)}</span></div>{inset.html}'
