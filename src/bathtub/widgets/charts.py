"""The chart kit: a titled figure, and series that are built once and redrawn in place."""

from collections.abc import Callable
from html import escape
from typing import Any, TypeVar

import bqplot
import ipywidgets
import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Integers
from ..text import number
from .axes import Span, linear_ticks, log_ticks, tick_format
from .controls import Echo

# Okabe and Ito's colours, which colour-blind readers can tell apart, and a grey that suits both themes.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, GREY = "#CC79A7", "#56B4E9", "#8C8C8C"
PALETTE = (BLUE, RED, GREEN, PINK, ORANGE, SKY)

MOST_POINTS = 600


def thinned(size: int, most: int = MOST_POINTS) -> Integers:
    """Which of many ordered points to draw: an even spread, and more at both ends, where they are sparse."""
    if size <= most:
        return np.arange(size)
    near = np.geomspace(1, size / 20, most // 4).astype(np.intp) - 1
    spread = np.linspace(0, size - 1, most // 2).astype(np.intp)
    return np.unique(np.concatenate([near, spread, size - 1 - near]))


def update(widget: Any, **values: Any) -> None:
    """Change several traits in one message to the browser."""
    with widget.hold_sync():
        for name, value in values.items():
            setattr(widget, name, value)


def _cut(word: str, most: int) -> str:
    return word if len(word) <= most else f"{word[: most - 1]}…"


class Series:
    """One mark of a chart, with its entry in the legend."""

    def __init__(self, chart: "Chart", mark: Any, label: str, look: str, colour: str) -> None:
        self._chart, self.mark, self.label, self._look, self.colour = chart, mark, label, look, colour
        self.drawn = False

    def legend(self) -> str:
        return f'<i class="bt-{self._look}" style="color:{self.colour}"></i>{escape(self.label)}'

    def draw(self, x: ArrayLike, y: ArrayLike, label: str | None = None) -> None:
        """Show these points, within the spans last given to `Chart.frame`."""
        xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        known = ~np.isnan(xs) & ~np.isnan(ys)
        update(self.mark, x=self._chart.within_reach("x", xs[known]), y=self._chart.within_reach("y", ys[known]))
        self.label, self.drawn = self.label if label is None else label, bool(known.any())
        self._chart.refresh_legend()

    def emphasise(self, strong: bool) -> None:
        """Draw a line solid and thick, or dashed and thin. The legend follows at the next `draw`."""
        if self._look != (style := "solid" if strong else "dashed"):
            self._look = style
            update(self.mark, line_style=style, stroke_width=2.2 if strong else 1.5)

    def clear(self) -> None:
        self.draw([], [])


class Heat(Series):
    """Cells coloured from zero to a top value. A blank cell is left clear."""

    def fill(self, x: ArrayLike, y: ArrayLike, values: ArrayLike, top: float) -> None:
        axes, grid = [np.asarray(x, dtype=float), np.asarray(y, dtype=float)], np.asarray(values, dtype=float)
        for index, places in enumerate(axes):  # the browser needs two cells each way to know their size
            if places.size == 1:
                axes[index], grid = places + np.array([-0.25, 0.25]), np.repeat(grid, 2, axis=1 - index)
        self._top, self.drawn = top or 1.0, True
        update(self.mark, x=axes[0], y=axes[1], color=np.nan_to_num(np.minimum(grid / self._top, 1), nan=-1))
        self._chart.refresh_legend()

    def legend(self) -> str:
        return f'{escape(self.label)}: 0<i class="bt-ramp"></i>{number(self._top, 3)}'


class Segments(Series):
    def between(self, x: ArrayLike, y: ArrayLike, to_x: ArrayLike, to_y: ArrayLike) -> None:
        xs, ys = np.column_stack([x, to_x]).astype(float), np.column_stack([y, to_y]).astype(float)
        update(self.mark, x=self._chart.within_reach("x", xs), y=self._chart.within_reach("y", ys))


class Band(Series):
    def recolour(self, colour: str) -> None:
        if colour != self.colour:
            self.colour = colour
            update(self.mark, colors=[colour], fill_colors=[colour])

    def between(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, label: str | None = None) -> None:
        self.draw(np.append(x, np.flip(x)), np.append(lower, np.flip(upper)), label)


class Handles(Series):
    """Points that the user drags sideways."""

    def __init__(self, chart: "Chart", mark: Any, label: str, look: str, colour: str) -> None:
        super().__init__(chart, mark, label, look, colour)
        self._echo, self._held = Echo(), False

    def on_move(self, moved: Callable[[Floats], None], released: Callable[[], None]) -> None:
        def hold(*_: object) -> None:
            self._held = True

        def release(*_: object) -> None:
            self._held = False
            released()

        self._echo.watch(self.mark, "x", lambda: moved(self.mark.x))
        self.mark.on_drag_start(hold)
        self.mark.on_drag_end(release)

    def draw(self, x: ArrayLike, y: ArrayLike, label: str | None = None) -> None:
        if not self._held:  # the browser owns a point while it is dragged
            with self._echo:
                super().draw(x, y, label)


Kind = TypeVar("Kind", bound=Series)


class Chart(ipywidgets.VBox):
    """A figure under its title and legend, which are HTML so that they wrap and stay off the data."""

    def __init__(self, title: str, *, log: str = "", wide: bool = False, height: int = 220, left: int = 66) -> None:
        self._title, self._log, self._wide, self._letters = title, log, wide, (left - 18) // 6
        self._series: list[Series] = []
        self._spans: dict[str, Span] = {}
        self.scales = {
            name: (bqplot.LogScale if name in log else bqplot.LinearScale)(min=1, max=10, allow_padding=False)
            for name in "xy"
        }
        self._axes = {
            "x": bqplot.Axis(scale=self.scales["x"], label_offset="34px"),
            "y": bqplot.Axis(scale=self.scales["y"], side="left", label_offset="52px"),
        }
        self.figure = bqplot.Figure(
            axes=list(self._axes.values()),
            fig_margin={"top": 8, "bottom": 42, "left": left, "right": 20},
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
        for name, span, most in (("x", x, 7 if self._wide else 6), ("y", y, 6)):
            if self._spans.get(name) != span:
                self._spans[name] = span
                ticks = (log_ticks if name in self._log else linear_ticks)(span.low, span.high, most)
                if span.format == "d":
                    ticks = ticks[ticks == np.round(ticks)]
                words = {f"{place:g}": _cut(word, self._letters) for place, word in (span.names or {}).items()}
                ticks = np.array([*span.names]) if span.names else ticks
                update(self.scales[name], min=float(span.low), max=float(span.high))
                update(
                    self._axes[name],
                    label=span.label,
                    tick_values=ticks,
                    tick_labels=words or {"0": "0"},
                    tick_format=span.format or tick_format(ticks),
                )
        if title is not None:
            self._title = title
            self.refresh_legend()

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
        self._heading.value = f'<div class="bt-legend"><b>{escape(self._title)}</b>{entries}</div>'

    def _add(self, kind: type[Kind], mark: Any, label: str, look: str, colour: str) -> Kind:
        series = kind(self, mark, label, look, colour)
        self._series.append(series)
        self.figure.marks = [*self.figure.marks, mark]
        return series

    def line(self, label: str, colour: str, *, dashed: bool = False, width: float = 2.2) -> Series:
        style = "dashed" if dashed else "solid"
        mark = bqplot.Lines(scales=self.scales, colors=[colour], line_style=style, stroke_width=width)
        return self._add(Series, mark, label, style, colour)

    def segments(self, label: str, colour: str) -> Segments:
        return self._add(
            Segments, bqplot.Lines(scales=self.scales, colors=[colour], stroke_width=1.4), label, "solid", colour
        )

    def band(self, label: str, colour: str, opacity: float = 0.2, outline: float = 0) -> Band:
        mark = bqplot.Lines(
            scales=self.scales,
            colors=[colour],
            fill="inside",
            fill_colors=[colour],
            fill_opacities=[opacity],
            stroke_width=outline,
        )
        return self._add(Band, mark, label, "area", colour)

    def points(self, label: str, colour: str, size: int = 18, opacity: float = 1) -> Series:
        mark = bqplot.Scatter(
            scales=self.scales, colors=[colour], default_size=size, opacities=[opacity], apply_clip=size < 40
        )
        return self._add(Series, mark, label, "dot", colour)

    def heat(self, label: str) -> Heat:
        # The browser paints NaN in the colour of the cell before, so −1 stands for a blank.
        colours = bqplot.ColorScale(colors=["rgba(0, 0, 0, 0)"] * 2 + ["#d3e6f3", SKY, "#0b559f"], min=-1, max=1)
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
