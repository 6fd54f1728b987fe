"""The chart of a total of failures, with the stock that covers it."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..arrays import Floats
from ..text import percent
from .axes import Axis, up_to
from .chart import Chart
from .colours import BLUE, RED
from .series import Bars, Rules

_MOST_BARS = 40
_LOWEST_LEVEL = 0.001


class Forecast(Protocol):
    @property
    def service_level(self) -> float: ...

    def stock(self, service_level: float | None = None) -> int: ...


def stock_chart(
    forecast: Forecast, chances_between: Callable[[Floats], Floats], title: str, axis: str, highest_level: float
) -> Chart:
    """``chances_between`` takes the edges of the bars, which lie halfway between whole numbers."""
    stock = forecast.stock()
    low = min(forecast.stock(_LOWEST_LEVEL), stock)
    high = max(forecast.stock(highest_level), stock)
    width = np.ceil((high - low + 1) / _MOST_BARS)
    edges = np.arange(low - 0.5, high + width, width)
    chances = chances_between(edges) / width
    stock_label = f"Stock for {percent(forecast.service_level)}: {stock}"
    series = [
        Bars(edges, chances, label="Forecast", colour=BLUE, opacity=0.5),
        Rules("x", stock, label=stock_label, colour=RED, dashed=False, width=2.2),
    ]
    across = Axis(axis, edges[0], edges[-1], whole=True)
    label = "Probability" if width == 1 else "Probability of each total"  # and not that of a whole bar
    caption = "The chance of each total. The stock suffices for every total up to its line."
    return Chart(title, across, up_to(label, [chances.max()]), series, caption=caption)
