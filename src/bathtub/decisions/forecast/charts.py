"""The charts of a forecast of failures."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Chart, Line, Points, Rug
from ...charts.axes import age_label, in_unit, up_to
from ...charts.colours import BLUE
from ...charts.stock import stock_chart
from ...text import percent
from .risks import risks

if TYPE_CHECKING:
    from .result import FailureForecast

_RISK_POINTS = 30
_MOST_MARKS = 200


def _time_axis(forecast: "FailureForecast") -> Axis:
    unit = None if forecast._is_calendar else forecast._lives.unit
    return Axis(in_unit("Time from now", unit), 0, forecast.horizon)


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
    def chances_between(edges: Floats) -> Floats:
        return np.diff(forecast._total.cdf(edges[:, None] - 0.5)[:, 0])

    return stock_chart(forecast, chances_between, "The stock", "Failures within the horizon", highest_level=0.997)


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
