"""The charts of stress against strength."""

from typing import TYPE_CHECKING

import numpy as np

from ...charts import Axis, Band, Chart, Line, Rules, Series
from ...charts.axes import in_unit, per_unit, up_to
from ...charts.colours import BLUE, GREEN, RED
from ...text import number
from .densities import density_series, heights_of_series

if TYPE_CHECKING:
    from .stress_strength import StressStrengthAnalysis

_MARGIN_STEPS = 150
_LEFT_OUT = 1e-3  # of the margin's distribution, at each end of its chart
_ROOM = 0.05  # of an axis, beyond the curves


def densities(result: "StressStrengthAnalysis") -> Chart:
    low, high = result._range
    room = _ROOM * (high - low)
    across = Axis(in_unit("Stress or strength", result.unit), max(low - room, 0), high + room)
    curves = []
    for (name, life), role, colour in zip(result.parts.items(), ("strength", "stress"), (BLUE, RED), strict=True):
        label = name if role in name.casefold() else f"{name} ({role})"
        curves.append(density_series(life, across, label, colour))
    series: list[Series] = [*curves]
    _, stress_at_failure = result._values_at_failure
    series.append(Rules("x", stress_at_failure, label="Typical stress at a failure"))
    heights = up_to(per_unit("Density", result.unit), *map(heights_of_series, curves))
    caption = "A unit fails if its stress reaches its strength. The area of the overlap is not the chance of that."
    return Chart("Stress and strength", across, heights, series, caption=caption, wide=True, height=250)


def margin(result: "StressStrengthAnalysis") -> Chart:
    low, high = result.distribution.ppf([_LEFT_OUT, 1 - _LEFT_OUT])
    room = _ROOM * (high - low)
    low = min(low, 0) - room
    high = max(high, 0) + room
    # Differences of the cdf also serve for a margin that has steps.
    edges = np.linspace(low, high, _MARGIN_STEPS + 1)
    values = (edges[:-1] + edges[1:]) / 2
    density = np.diff(result.distribution.cdf(edges)) / np.diff(edges)
    failing = np.append(values[values < 0], 0.0)
    label = f"Failure: {number(result.failure_chance, 3)}"
    series: list[Series] = [
        Band(failing, 0 * failing, np.interp(failing, values, density), label=label, colour=RED, opacity=0.5),
        Line(values, density, label="Margin", colour=GREEN),
        Rules("x", 0.0),
    ]
    across = Axis(in_unit("Strength less stress", result.unit), low, high)
    heights = up_to(per_unit("Density", result.unit), density)
    caption = "The area to the left of zero is the chance of failure. A small one is too thin to see."
    return Chart("Margin", across, heights, series, caption=caption, wide=True, height=200)
