"""The things that a chart draws. One with a label has an entry in the legend.

A point with a NaN is left out. Values may lie off the chart, or be infinite. Widths and sizes are in pixels.
"""

from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, ClassVar, Literal

import numpy as np

from ..arrays import Floats
from .colours import GREY, ORANGE

Direction = Literal["x", "y"]


@dataclass(frozen=True, eq=False)
class Series:
    """The base of them all. It takes any array-like for its numbers, and keeps them as arrays of floats.

    One that is not ``in_legend`` has its label only for the pointer.
    """

    _ARRAYS: ClassVar[tuple[str, ...]]

    _: KW_ONLY
    label: str = ""
    colour: str = GREY
    in_legend: bool = True

    def __post_init__(self) -> None:
        for name in self._ARRAYS:
            if getattr(self, name) is not None:
                object.__setattr__(self, name, np.array(getattr(self, name), dtype=float, ndmin=1))

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to draw."""
        given = [getattr(self, name) for name in self._ARRAYS if getattr(self, name) is not None]
        return any(np.isnan(values).all() for values in given)

    @property
    def look(self) -> tuple[Any, ...]:
        """All but the numbers. Two series with one look share an entry in a legend."""
        styles = [getattr(self, field.name) for field in fields(self) if field.name not in self._ARRAYS]
        return (type(self).__name__, *styles)


@dataclass(frozen=True, eq=False)
class Line(Series):
    """A curve through points in order of x.

    ``only_at_points`` says that it has no value between them, as for yearly counts.
    """

    _ARRAYS = ("x", "y")

    x: Any
    y: Any
    _: KW_ONLY
    dashed: bool = False
    width: float = 2.2
    only_at_points: bool = False

    def subdued(self) -> "Line":
        """Return the line dashed and thin, as for a fit that stands beside the one reported."""
        return replace(self, dashed=True, width=1.5)


@dataclass(frozen=True, eq=False)
class Band(Series):
    """The area between two curves. ``around`` is the label of the line whose bounds they are, if any."""

    _ARRAYS = ("x", "lower", "upper")

    x: Any
    lower: Any
    upper: Any
    _: KW_ONLY
    around: str | None = None
    opacity: float = 0.24

    def outline(self) -> tuple[Floats, Floats]:
        """Return the corners of the area: along the lower curve, and back along the upper."""
        known = ~np.isnan(self.x + self.lower + self.upper)
        x = self.x[known]
        return np.append(x, x[::-1]), np.append(self.lower[known], self.upper[known][::-1])


@dataclass(frozen=True, eq=False)
class Bars(Series):
    """A histogram. There is one more edge than there are heights."""

    _ARRAYS = ("edges", "heights")

    edges: Any
    heights: Any
    _: KW_ONLY
    opacity: float = 0.24

    def outline(self) -> tuple[Floats, Floats]:
        """Return the corners of the bars, with a line down to zero between each two."""
        x = np.repeat(self.edges, 3)[1:-1]
        y = np.append(np.outer(self.heights, [0, 1, 1]), 0)
        return x, y


@dataclass(frozen=True, eq=False)
class Points(Series):
    """Markers, each with an interval if ``lower`` and ``upper`` are given. ``size`` is a marker's area.

    The intervals run ``along`` one axis. A ring marks a point without hiding it. A ``pinned`` point to the left of the
    chart, such as a zero on a logarithmic axis, is drawn at its edge.
    """

    _ARRAYS = ("x", "y", "lower", "upper")

    x: Any
    y: Any
    lower: Any = None
    upper: Any = None
    _: KW_ONLY
    along: Direction = "y"
    marker: Literal["dot", "ring", "diamond"] = "dot"
    size: int = 18
    opacity: float = 1.0
    pinned: bool = False

    def intervals(self) -> tuple[Floats, Floats]:
        """Return the x and the y of each interval's two ends, with a row for each point."""
        ends = np.column_stack([self.lower, self.upper])
        if self.along == "x":
            return ends, np.column_stack([self.y, self.y])
        return np.column_stack([self.x, self.x]), ends


@dataclass(frozen=True, eq=False)
class Rules(Series):
    """Straight lines across the whole chart, at some values of one axis: a requirement, a stock, borders."""

    _ARRAYS = ("values",)

    axis: Direction
    values: Any
    _: KW_ONLY
    dashed: bool = True
    width: float = 1.4


@dataclass(frozen=True, eq=False)
class Rug(Series):
    """Short upright marks along the foot of the chart, which have no y. Each ``row`` stands above the one before."""

    _ARRAYS = ("x",)
    _ROW_HEIGHT: ClassVar[float] = 0.025  # of the y axis

    x: Any
    _: KW_ONLY
    row: int = 0
    width: float = 1.4

    @property
    def span(self) -> tuple[float, float]:
        """Where the marks begin and end, as shares of the y axis."""
        return self.row * self._ROW_HEIGHT, (self.row + 1) * self._ROW_HEIGHT


@dataclass(frozen=True, eq=False)
class Shade(Series):
    """Columns of colour behind all else, from each start to its end on the x axis."""

    _ARRAYS = ("starts", "ends")

    starts: Any
    ends: Any
    _: KW_ONLY
    colour: str = ORANGE
    opacity: float = 0.12  # half that of a band, which must show against it


@dataclass(frozen=True, eq=False)
class Heat(Series):
    """Cells coloured from zero to ``top``, by (y, x). Their centres are evenly spaced on the chart. NaN is blank.

    ``row_names`` says what each row is, where the y axis names only groups of rows.
    """

    _ARRAYS = ("x", "y", "values")

    x: Any
    y: Any
    values: Any
    _: KW_ONLY
    top: float = 1.0
    row_names: tuple[str, ...] = ()

    @property
    def exceeds_top(self) -> bool:
        """Whether the darkest colour also stands for values above ``top``."""
        return bool((self.values > self.top * (1 + 1e-9)).any())
