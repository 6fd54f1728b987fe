"""The charts of a life-cycle fit."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Bars, Chart, Heat, Line, Points, Series
from ...charts.axes import fleet_ages, up_to
from ...charts.colours import BLUE, ORANGE, RED
from ...data import FleetCounts
from ...distributions import PhaseType
from ...text import plural
from .charts import rate_label

if TYPE_CHECKING:
    from .life_cycle import LifeCycleFit

_USUAL_BINS = 10
_MAP_ROWS = 60


def over_the_life(fit: "LifeCycleFit", age: float | None = None) -> Chart:
    """The curve through the ages' means, with a ring round that of one age."""
    ages = fit._ages
    series = [Points(*_means(fit), label="Each age's mean"), _curve(fit)]
    if age is not None:
        mean = np.interp(age, ages, fit._expected)
        series.append(Points(age, mean, label=f"Age {age:g}", colour=ORANGE, marker="ring", size=190))
    heights = up_to(rate_label(fit.data), [fit._expected.max()], fit._fitted)
    caption = "The failures that a unit has at each age, on average."
    return Chart("Over the life", fleet_ages(fit.data), heights, series, caption=caption)


def at_one_age(data: FleetCounts, age: float, life: PhaseType | None, bins: int | None) -> Chart:
    """The units' counts at that age, and their fitted distribution, if any failed."""
    rates = (data.failures / data.exposure)[np.isclose(data.age, age)]
    highest = rates.max() or 1.0
    heights, edges = np.histogram(rates, bins or _USUAL_BINS, (0, highest), density=True)
    counts = np.linspace(0, 1.25 * highest, 200)
    density = np.full(counts.size, np.nan) if life is None else life.pdf(counts)
    series = [Bars(edges, heights, label="Units"), Line(counts, density, label="Phase-type", colour=BLUE)]
    title = f"At age {age:g}, {plural(rates.size, 'unit')}"
    caption = "How the counts of the units differ at this age."
    across = Axis(rate_label(data), 0, counts[-1])
    return Chart(title, across, up_to("Density", [heights.max()], density), series, caption=caption)


def every_age(fit: "LifeCycleFit") -> Chart:
    data = fit.data
    rates = data.failures / data.exposure
    heights = up_to(rate_label(data), [np.quantile(rates, 0.97)], [1.2 * fit._expected.max()])
    counts = (np.arange(_MAP_ROWS) + 0.5) / _MAP_ROWS * heights.high
    chances = fit.cdf(counts).to_numpy()
    medians = [np.interp(0.5, row, counts, left=0) for row in chances]  # the map's own contour
    series: list[Series] = [
        Heat(fit._ages, counts, chances.T, label="Chance of at most this many"),
        Line(fit._ages, medians, label="Median", colour=ORANGE, dashed=True, width=1.8, only_at_points=True),
        Points(*_means(fit), label="Mean", colour=ORANGE),
        _curve(fit),
    ]
    caption = "Each column is the distribution of one age's counts."
    return Chart("Every age's cdf", fleet_ages(data), heights, series, caption=caption, wide=True, height=300)


def _means(fit: "LifeCycleFit") -> tuple[Floats, Floats]:
    """The ages at which units were seen, and their means. The fit also fills in the gaps, but those are not data."""
    is_seen = np.isclose(fit._ages[:, None], np.unique(fit.data.age)).any(axis=1)
    return fit._ages[is_seen], fit._expected[is_seen]


def _curve(fit: "LifeCycleFit") -> Line:
    return Line(fit._ages, fit._fitted, label="Curve", colour=RED, only_at_points=True)
