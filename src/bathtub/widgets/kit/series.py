"""The marks of a chart. They are built once and redrawn in place."""

from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...text import number
from .controls import Echo

if TYPE_CHECKING:
    from .charts import Chart


def update(widget: Any, **values: Any) -> None:
    """Change several traits in one message to the browser."""
    with widget.hold_sync():
        for name, value in values.items():
            setattr(widget, name, value)


class Series:
    """One mark of a chart, with its entry in the legend."""

    def __init__(self, chart: "Chart", mark: Any, label: str, look: str, colour: str) -> None:
        self._chart, self.mark, self.label, self._look, self.colour = chart, mark, label, look, colour
        self.drawn = False

    def legend(self) -> str:
        return f'<i class="bt-{self._look}" style="color:{self.colour}"></i>{escape(self.label)}'

    def draw(self, x: ArrayLike, y: ArrayLike, label: str | None = None) -> None:
        """Show these points, within the spans last given to `Chart.frame`. A NaN is left out."""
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
        if self.drawn:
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

    def bars(self, edges: Floats, heights: Floats) -> None:
        """The outline of a histogram, with a line between its bars."""
        self.draw(np.repeat(edges, 3)[1:-1], np.append(np.outer(heights, [0, 1, 1]), 0))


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
