"""A titled figure, with its axes and its series."""

import json
from html import escape
from typing import Any, TypeVar

import bqplot
import ipywidgets
import numpy as np

from ...arrays import Floats
from ...text import shortened
from .axes import Span, linear_ticks, log_ticks, spaced_out, tick_format
from .series import Band, Handles, Heat, Segments, Series, update

# Okabe and Ito's colours, which colour-blind readers can tell apart. The blue is lighter, to suit both themes.
BLUE, ORANGE, GREEN, RED = "#0F7FC4", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, GREY = "#CC79A7", "#56B4E9", "#8C8C8C"
PALETTE = (BLUE, RED, GREEN, PINK, ORANGE, SKY)

Kind = TypeVar("Kind", bound=Series)


class Chart(ipywidgets.VBox):
    """A figure under its title and legend, which are HTML so that they wrap and stay off the data."""

    def __init__(self, title: str, *, log: str = "", wide: bool = False, height: int = 220, left: int = 66) -> None:
        """``log`` names the logarithmic axes, and ``left`` is the room for the y axis, in pixels."""
        self._title, self._log, self._letters = title, log, (left - 28) // 6
        self._most_ticks = {"x": 7 if wide else 6 if left > 60 else 4, "y": 6 if height >= 190 else 5}
        self._series: list[Series] = []
        self._spans: dict[str, Span] = {}
        self.scales = {
            name: (bqplot.LogScale if name in log else bqplot.LinearScale)(min=1, max=10, allow_padding=False)
            for name in "xy"
        }
        self._axes = {
            "x": bqplot.Axis(scale=self.scales["x"], label_offset="36px"),
            "y": bqplot.Axis(scale=self.scales["y"], side="left", label_offset=f"{left - 14}px"),
        }
        self.figure = bqplot.Figure(
            axes=list(self._axes.values()),
            fig_margin={"top": 8, "bottom": 44, "left": left, "right": 20},
            padding_y=0,
            display_toolbar=False,
            layout=ipywidgets.Layout(width="100%", height=f"{height}px"),
        )
        self._heading = ipywidgets.HTML()
        super().__init__([self._heading, self.figure])
        self.add_class("bt-chart")
        if wide:
            self.add_class("bt-wide")
        self.refresh_legend()

    def frame(self, x: Span, y: Span, title: str | None = None) -> None:
        """Set the axes. The series are drawn after this."""
        for name, span in (("x", x), ("y", y)):
            if self._spans.get(name) != span:
                self._spans[name] = span
                self._show_axis(name, span)
        self._title = self._title if title is None else title
        self.refresh_legend()

    def _show_axis(self, name: str, span: Span) -> None:
        ticks = (log_ticks if name in self._log else linear_ticks)(span.low, span.high, self._most_ticks[name])
        words = {"0": "0"}
        if span.format == "d":
            ticks = ticks[ticks == np.round(ticks)]
        if span.names:
            pixels = int(self.figure.layout.height.removesuffix("px")) - 50
            ticks = spaced_out([*span.names], 12 * (span.high - span.low) / pixels if name == "y" else 0)
            words = {f"{place:g}": shortened(span.names[place], self._letters) for place in ticks}
        form = span.format or tick_format(ticks)
        # The scale goes last: it redraws the ticks, which may otherwise be left in their former format.
        update(self._axes[name], label=span.label, tick_values=ticks, tick_labels=words, tick_format=form)
        update(self.scales[name], min=float(span.low), max=float(span.high))

    def resize(self, height: int) -> None:
        """Call it before `frame`."""
        self.figure.layout.height = f"{height}px"

    def within_reach(self, name: str, values: Floats) -> Floats:
        """Bring values that the browser cannot place, such as infinity, to a point well off the chart."""
        if not values.size:
            return values
        low, high = self._spans[name].low, self._spans[name].high
        if name in self._log:
            return np.clip(values, low * (low / high), high * (high / low))
        return np.clip(values, low - 20 * (high - low), high + 20 * (high - low))

    def refresh_legend(self) -> None:
        entries = "".join(f"<span>{series.legend()}</span>" for series in self._series if series.drawn and series.label)
        axes = {  # for the readout under the pointer
            name: [span.label, float(span.low), float(span.high), name in self._log]
            for name, span in self._spans.items()
            if not span.names
        }
        self._heading.value = (
            f'<div class="bt-legend" data-axes="{escape(json.dumps(axes))}"><b>{escape(self._title)}</b>{entries}</div>'
        )

    def _add(self, kind: type[Kind], mark: Any, label: str, look: str, colour: str) -> Kind:
        series = kind(self, mark, label, look, colour)
        self._series.append(series)
        self.figure.marks = [*self.figure.marks, mark]
        return series

    def line(self, label: str, colour: str, *, dashed: bool = False, width: float = 2.2) -> Series:
        style = "dashed" if dashed else "solid"
        mark = bqplot.Lines(scales=self.scales, colors=[colour], line_style=style, stroke_width=width)
        return self._add(Series, mark, label, style, colour)

    def segments(self, label: str, colour: str, width: float = 1.4) -> Segments:
        mark = bqplot.Lines(scales=self.scales, colors=[colour], stroke_width=width)
        return self._add(Segments, mark, label, "solid", colour)

    def band(self, label: str, colour: str, opacity: float = 0.24, outline: float = 0) -> Band:
        mark = bqplot.Lines(
            scales=self.scales,
            colors=[colour],
            fill="inside",
            fill_colors=[colour],
            fill_opacities=[opacity],
            stroke_width=outline,
        )
        return self._add(Band, mark, label, "area", colour)

    def backdrop(self, label: str, colour: str, opacity: float) -> Band:
        """A band behind every other mark, so that it neither tints them nor takes the pointer from them."""
        band = self.band(label, colour, opacity)
        self.figure.marks = [band.mark, *self.figure.marks[:-1]]
        return band

    def histogram(self, label: str) -> Band:
        return self.band(label, GREY, outline=0.6)

    def ring(self, label: str, colour: str) -> Series:
        """It marks a point without hiding it."""
        mark = bqplot.Scatter(scales=self.scales, colors=[colour], default_size=190, fill=False, stroke_width=2.2)
        return self._add(Series, mark, label, "ring", colour)

    def points(self, label: str, colour: str, size: int = 18, opacity: float = 1) -> Series:
        mark = bqplot.Scatter(
            scales=self.scales, colors=[colour], default_size=size, opacities=[opacity], apply_clip=size < 40
        )
        return self._add(Series, mark, label, "dot", colour)

    def heat(self, label: str) -> Heat:
        # The browser paints NaN in the colour of the cell before, so −1 stands for a blank.
        colours = bqplot.ColorScale(colors=["rgba(0, 0, 0, 0)"] * 2 + ["#dcecf7", "#7fbfe6", "#2a78b8"], min=-1, max=1)
        mark = bqplot.HeatMap(scales=self.scales | {"color": colours}, x=[1, 2], y=[1, 2], color=-np.ones((2, 2)))
        return self._add(Heat, mark, label, "ramp", SKY)

    def handles(self, label: str, colour: str) -> Handles:
        mark = bqplot.Scatter(
            scales=self.scales,
            colors=[colour],
            marker="diamond",
            default_size=150,
            enable_move=True,
            restrict_x=True,
            update_on_move=True,
            drag_size=1.6,
            apply_clip=False,
            hovered_style={"cursor": "ew-resize"},
        )
        return self._add(Handles, mark, label, "diamond", colour)
