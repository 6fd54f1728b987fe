"""A chart, and a diagram or table that stands among charts."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from .axes import Axis
from .series import Points, Rug, Rules, Series

HALF_HEIGHT = 220  # of a chart that shares its row with another, in pixels
_EDGE = 0.005  # of an axis: where a pinned point stands


@dataclass(frozen=True, eq=False)
class Chart:
    """Two axes and what is drawn on them, from back to front. Series that have nothing to draw are dropped.

    Attributes
    ----------
    caption : str
        How to read the chart, in a sentence or two.
    wide : bool
        Whether it takes a whole row, or half of one.
    height : int
        On a screen, in pixels.
    """

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    _: KW_ONLY
    caption: str = ""
    wide: bool = False
    height: int = HALF_HEIGHT

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", tuple(series for series in self.series if not series.is_empty))

    def placed(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return the points as every renderer draws them: without NaN, and none further off than it can place.

        Of arrays with a row for each stroke, whole rows are left out.
        """
        unknown = np.isnan(x) | np.isnan(y)
        known = ~unknown.any(axis=1) if unknown.ndim > 1 else ~unknown
        return self.x.within_reach(x[known]), self.y.within_reach(y[known])

    def markers(self, points: Points) -> tuple[Floats, Floats]:
        """Return where the markers are drawn."""
        x = np.maximum(points.x, self.x.value_at(_EDGE)) if points.pinned else points.x
        return self.placed(x, points.y)

    def strokes(self, rules: Rules) -> tuple[Floats, Floats]:
        """Return the x and the y of the rules' ends, with a row for each rule."""
        other = self.y if rules.axis == "x" else self.x
        places = np.column_stack([rules.values, rules.values])
        ends = np.broadcast_to([other.low, other.high], places.shape)
        return self.placed(places, ends) if rules.axis == "x" else self.placed(ends, places)

    def rug_strokes(self, rug: Rug) -> tuple[Floats, Floats]:
        """Return the x and the y of the marks' ends, with a row for each mark."""
        places = np.column_stack([rug.x, rug.x])
        ends = np.broadcast_to([self.y.value_at(share) for share in rug.span], places.shape)
        return self.placed(places, ends)

    def legend(self, explained: set[tuple[Any, ...]] | None = None) -> list[Series]:
        """Return the series that need an entry in the legend, and add their looks to ``explained``.

        Charts that stand together share one such set, so that each entry appears only on the first of them.
        """
        explained = set() if explained is None else explained
        entries = []
        for series in self.series:
            if series.label and series.in_legend and series.look not in explained:
                explained.add(series.look)
                entries.append(series)
        return entries


@dataclass(frozen=True)
class Inset:
    """A diagram or a small table. Its HTML is styled by ``insets.css``, and a user's text in it is escaped."""

    title: str
    html: str
    _: KW_ONLY
    caption: str = ""
    wide: bool = True
