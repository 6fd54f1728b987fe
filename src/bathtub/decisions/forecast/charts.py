"""The charts of a forecast of failures."""

from typing import TYPE_CHECKING

import numpy as np

from ...charts import Axis, Band, Bars, Chart, Line, Points, Rug, Rules
from ...charts.axes import age_label, up_to
from ...charts.colours import BLUE, RED
from ...text import percent
from .risks import risks

if TYPE_CHECKING:
    from .result import FailureForecast

_MOST_BARS = 40
_RISK_POINTS = 30
_MOST_MARKS = 200


def _time_axis(forecast: "FailureForecast") -> Axis:
    unit = None if forecast._is_calendar else forecast._lives.unit
    return Axis(f"Time from now ({unit})" if unit else "Time from now", 0, forecast.horizon)


def _interval_label(forecast: "FailureForecast") -> str:
    return f"{percent(forecast.confidence_level)} prediction interval"


def total(forecast: "FailureForecast") -> Chart:
    table = forecast._periods
    ends, means, lower, upper = (np.append(0, table[name]) for name in ("end", "total", "total_lower", "total_upper"))
    series = [
        Band(ends, lower, upper, label=_interval_label(forecast), colour=BLUE, around="Expected"),
        Line(ends, means, label="Expected", colour=BLUE, only_at_points=True),
    ]
    heights = up_to("Failures so far", [upper.max()], [means.max()])
    caption = "The failures from now until each time. The band holds at each time on its own."
    return Chart("Failures to come", _time_axis(forecast), heights, series, caption=caption)


def periods(forecast: "FailureForecast") -> Chart:
    table = forecast._periods
    middles = table["end"] - table["end"][0] / 2
    label = f"Expected, with its {_interval_label(forecast)}"
    points = Points(middles, table["failures"], table["lower"], table["upper"], label=label, colour=BLUE, size=35)
    heights = up_to("Failures in the period", [table["upper"].max()], [table["failures"].max()])
    caption = "Each period's own failures, at its middle. Their bounds do not add up to those of the total."
    return Chart("By period", _time_axis(forecast), heights, [points], caption=caption)


def distribution(forecast: "FailureForecast") -> Chart:
    stock = forecast.stock()
    low = min(forecast.stock(0.001), stock)
    high = max(forecast.stock(0.997), stock)
    width = np.ceil((high - low + 1) / _MOST_BARS)
    edges = np.arange(low - 0.5, high + width, width)
    chances = np.diff(forecast._total.cdf(edges[:, None] - 0.5)[:, 0]) / width
    label = f"Stock for {percent(forecast.service_level)}: {stock}"
    series = [
        Bars(edges, chances, label="Forecast", colour=BLUE, opacity=0.5),
        Rules("x", stock, label=label, colour=RED, dashed=False, width=2.2),
    ]
    across = Axis("Failures within the horizon", edges[0], edges[-1], whole=True)
    heights = up_to("Probability" if width == 1 else "Probability of each total", [chances.max()])
    caption = "The chance of each total. The stock suffices for every total up to its line."
    return Chart("The stock", across, heights, series, caption=caption)


def risk(forecast: "FailureForecast") -> Chart:
    lives = forecast._lives
    service = forecast._service
    present = np.unique(service.survivors.ages)
    oldest = 1.02 * present[-1] or service.span
    ages = np.linspace(0, oldest, _RISK_POINTS)
    chances = 100 * risks(lives, service, ages)
    means = chances.mean(axis=0)
    lower, upper = forecast._band(means, chances)
    stride = 1 + present.size // _MOST_MARKS
    series = [
        Band(ages, lower, upper, label=f"{percent(forecast.confidence_level)} band", colour=BLUE, around="Chance"),
        Line(ages, means, label="Chance", colour=BLUE),
        Rug(present[::stride], label="Units in service"),
    ]
    across = Axis(age_label(lives.unit).replace("Age", "Age now", 1), 0, oldest)
    heights = up_to("Chance of failing (%)", [upper.max()], [means.max()])
    caption = "The chance that a unit of each age fails within the horizon. The table of units ranks them."
    return Chart("Units at risk", across, heights, series, caption=caption)
