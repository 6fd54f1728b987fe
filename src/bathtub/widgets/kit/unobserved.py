"""Shading for the ages at which no unit was observed, where a fitted curve is not backed by data."""

import numpy as np

from ...data import Lifetimes
from ...fitting.lifetimes.observation import unobserved_spans
from .charts import ORANGE, Chart
from .series import Band

_OPACITY = 0.12  # half that of a confidence band, which must show against it


class UnobservedAges:
    """The shading of several charts of age. The first chart's legend explains it."""

    def __init__(self, *charts: Chart) -> None:
        self._charts = charts
        self._bands: list[Band] = []

    def draw(self, data: Lifetimes | None) -> None:
        """Call it after the charts are framed."""
        spans = np.empty((2, 0)) if data is None else unobserved_spans(data)
        if not spans.size:
            for band in self._bands:
                band.clear()
            return
        if not self._bands:  # most data have no such ages, and their charts are spared the marks
            self._bands = [chart.backdrop("", ORANGE, _OPACITY) for chart in self._charts]
            self._bands[0].label = "No unit observed"
        # Each span is a column from below the chart to above it.
        ages = np.repeat(spans.T.ravel(), 2)
        heights = np.tile([-np.inf, np.inf, np.inf, -np.inf], spans.shape[1])
        for band in self._bands:
            band.draw(ages, heights)
