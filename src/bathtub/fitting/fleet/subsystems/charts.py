"""The charts of a fleet's subsystems and their sum."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....arguments import choice, not_negative
from ....arrays import Floats
from ....charts import Axis, Band, Bars, Chart, Heat, Line, Series
from ....charts.axes import fleet_ages, up_to
from ....charts.colours import BLUE, BROWN, GREEN, GREY, ORANGE, PINK, RED, SKY
from ....charts.stock import stock_chart
from ....data.checks import as_label
from ....errors import DataError
from ....text import number, percent
from .ages import ByAge
from .convolution import Counts

if TYPE_CHECKING:
    from .result import SubsystemForecast

_COLOURS = (RED, GREEN, PINK, ORANGE, SKY, BROWN)  # blue is the whole unit's
_MAP_ROWS = 60
_MOST_BARS = 40
_HIGHEST_LEVEL = 0.995
_HIGHEST_AT_AN_AGE = 0.98  # a new unit's count has a long tail
_MOST_OVER_THE_WHOLE = 8  # times its peak; a rare subsystem's chance of zero would flatten all else
_WHOLE = "Whole unit"


def _line(index: int, name: str, x: Floats, y: Floats) -> Line:
    """Beyond the colours, the subsystems' lines are dashed."""
    colour = _COLOURS[index % len(_COLOURS)]
    return Line(x, y, label=name, colour=colour, dashed=index >= len(_COLOURS), width=1.6, only_at_points=True)


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _chance_of_each(counts: Counts, edges: Floats) -> Floats:
    return np.asarray(np.diff(counts.cdf(edges)) / np.diff(edges))


def total_failures(forecast: "SubsystemForecast") -> Chart:
    """The total with its stock, and the total under the other view of the dependence."""
    total = forecast._total
    chart = stock_chart(forecast, lambda edges: np.diff(total.cdf(edges)), "Total failures", "Failures", _HIGHEST_LEVEL)
    bars = chart.series[0]
    assert isinstance(bars, Bars)
    other = forecast._as_measured if forecast.independent else forecast._as_independent
    label = "With the measured correlation" if forecast.independent else "If they were independent"
    chances = _chance_of_each(other, bars.edges)
    line = Line(_middles(bars.edges), chances, label=label, colour=GREY).subdued()
    heights = up_to(chart.y.label, [bars.heights.max()], [chances.max()])
    return replace(chart, y=heights, series=[*chart.series, line], wide=True, height=260)


def by_age(model: ByAge) -> Chart:
    table = model.table
    whole = table[table["subsystem"] == ""]
    ages = whole["age"]
    label = f"{percent(model.confidence_level)} range of its count"
    series: list[Series] = [
        Band(ages, whole["lower"], whole["upper"], label=label, colour=BLUE, around=_WHOLE),
        Line(ages, whole["mean"], label=_WHOLE, colour=BLUE, only_at_points=True),
    ]
    for index, name in enumerate(model.names):
        series.append(_line(index, name, ages, table.loc[table["subsystem"] == name, "mean"]))
    heights = up_to(model.label, whole["upper"], whole["mean"])
    caption = "The subsystems' expected failures add up to the whole's. Their ranges do not."
    title = f"By age, for {model.subject}"
    return Chart(title, fleet_ages(model.data), heights, series, caption=caption, wide=True, height=280)


def every_age(model: ByAge, subsystem: Any = None) -> Chart:
    """Age, count and chance together, for the whole unit or for one subsystem."""
    name = "" if subsystem is None else choice("subsystem", as_label(subsystem), model.names)
    ages = model.ages
    columns = [model.at(age).parts[model.names.index(name)] if name else model.at(age).whole for age in ages]
    rows = model.table[model.table["subsystem"] == name]
    heights = up_to(model.label, rows["upper"], [1])
    counts = (np.arange(_MAP_ROWS) + 0.5) / _MAP_ROWS * heights.high
    chances = np.column_stack([column.cdf(counts) for column in columns])
    series: list[Series] = [
        Heat(ages, counts, chances, label="Chance of at most this many"),
        Line(ages, rows["median"], label="Median", colour=ORANGE, dashed=True, width=1.8, only_at_points=True),
    ]
    caption = f"Each column is the distribution of the count at one age, for {model.subject}."
    return Chart(f"Every age's cdf: {name or 'whole unit'}", fleet_ages(model.data), heights, series, caption=caption)


def at_age(model: ByAge, age: float | None = None) -> Chart:
    ages = model.data.ages
    age = float(ages[-1]) if age is None else not_negative("age", age)
    if not ages[0] <= age <= ages[-1]:
        raise DataError(f"age must lie within the data's ages, from {number(ages[0])} to {number(ages[-1])}.")
    parts, whole, _ = model.at(age)
    highest = max(whole.quantile(_HIGHEST_AT_AN_AGE), 1)
    width = np.ceil((highest + 1) / _MOST_BARS)
    edges = np.arange(-0.5, highest + width, width)
    bars = _chance_of_each(whole, edges)
    series: list[Series] = [Bars(edges, bars, label=_WHOLE, colour=BLUE, opacity=0.5)]
    peaks = [bars.max()]
    for index, (name, part) in enumerate(zip(model.names, parts, strict=True)):
        chances = _chance_of_each(part, edges)
        series.append(_line(index, name, _middles(edges), chances))
        peaks.append(chances.max())
    across = Axis(model.label, edges[0], edges[-1], whole=True)
    heights = up_to("Probability", [min(max(peaks), _MOST_OVER_THE_WHOLE * bars.max())])
    caption = f"The subsystems' distributions and their sum, for {model.subject}."
    return Chart(f"At age {number(age)}", across, heights, series, caption=caption)
