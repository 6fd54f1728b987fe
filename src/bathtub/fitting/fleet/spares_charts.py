"""The chart of a forecast of spares."""

from typing import TYPE_CHECKING

import numpy as np

from ...charts import Axis, Bars, Chart, Rules
from ...charts.axes import up_to
from ...charts.colours import BLUE, RED
from ...text import percent

if TYPE_CHECKING:
    from .spares import SparesForecast

_MOST_BARS = 40


def total_failures(forecast: "SparesForecast") -> Chart:
    stock = forecast.stock()
    low = min(forecast.stock(0.001), stock)
    high = max(forecast.stock(0.995), stock)
    width = np.ceil((high - low + 1) / _MOST_BARS)
    edges = np.arange(low - 0.5, high + width, width)
    chances = np.histogram(forecast.totals, edges)[0] / forecast.totals.size / width
    series = [
        Bars(edges, chances, label="Forecast", colour=BLUE, opacity=0.5),
        Rules(
            "x",
            stock,
            label=f"Stock for {percent(forecast.service_level)}: {stock}",
            colour=RED,
            dashed=False,
            width=2.2,
        ),
    ]
    across = Axis("Failures", edges[0], edges[-1], whole=True)
    caption = "The chance of each total. The stock suffices for every total up to its line."
    label = "Probability" if width == 1 else "Probability of each total"  # and not that of a whole bar
    heights = up_to(label, [chances.max()])
    return Chart("Total failures", across, heights, series, caption=caption, wide=True, height=400)
