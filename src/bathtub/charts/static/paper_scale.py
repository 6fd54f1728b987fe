"""Probability paper as a matplotlib scale, so that a user can add to a plot, and set its limits, in percent."""

from typing import Any

import numpy as np
from matplotlib.scale import FuncScale

from ...arrays import Floats
from ..papers import Paper

# Matplotlib would leave out a point at 0% or 100%, and so tear a band open. It is drawn far off the chart instead.
_FARTHEST_HEIGHT = 1000.0
_WIDEST_LIMITS = (0.001, 99.999)  # they stand in for limits of 0 and 100, which no paper reaches


class PaperScale(FuncScale):
    """The scale of percent failed on a paper."""

    name = "probability"

    def __init__(self, axis: Any, paper: Paper) -> None:
        self.paper = paper
        functions: Any = (self._height, paper.percent)
        super().__init__(axis, functions)

    def _height(self, percents: Floats) -> Floats:
        return np.clip(self.paper.height(percents), -_FARTHEST_HEIGHT, _FARTHEST_HEIGHT)

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        lowest, highest = _WIDEST_LIMITS
        return (vmin if vmin > 0 else lowest, vmax if vmax < 100 else highest)
