"""The chart of a forecast of spares."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Chart
from ...charts.stock import stock_chart

if TYPE_CHECKING:
    from .spares import SparesForecast


def total_failures(forecast: "SparesForecast") -> Chart:
    def chances_between(edges: Floats) -> Floats:
        return np.histogram(forecast.totals, edges)[0] / forecast.totals.size

    chart = stock_chart(forecast, chances_between, "Total failures", "Failures", highest_level=0.995)
    return replace(chart, wide=True, height=400)
