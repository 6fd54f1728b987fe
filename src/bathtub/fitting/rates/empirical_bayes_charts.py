"""The charts of an empirical Bayes fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Floats, Integers
from ...charts import Axis, Chart, Line, Points, Series
from ...charts.axes import around, rows_named, up_to
from ...charts.colours import BLUE, GREEN, ORANGE, RED
from ...charts.sampling import thinned
from ...text import percent
from .model import rate_label

if TYPE_CHECKING:
    from .empirical_bayes_result import EmpiricalBayesFit

_METHODS = {"marginal": ("Method 1", BLUE), "observed_rates": ("Method 2", RED)}
_MOST_PLANTS = 70
_FOOT = 0.05  # of an axis: the room below zero, so that the markers of the observed rates show whole
_SHIFT = 0.17  # of a row: a plant's own rate stands this far above its line, and its shrunken one below


@dataclass(frozen=True)
class PlantRates:
    """The plants that are drawn, in order of their own rates, and an axis that holds them all.

    ``own`` and ``shrunken`` have a row each of estimates, lower bounds and upper bounds.
    """

    rows: Integers
    own: Floats
    shrunken: Floats
    axis: Axis

    @classmethod
    def of(cls, fit: "EmpiricalBayesFit") -> "PlantRates":
        data = fit.data
        rows = np.argsort(data.observed)[thinned(len(data), _MOST_PLANTS)]
        own = np.vstack([data.observed, fit.own_bounds()])[:, rows]
        own = np.where(np.isnan(own), own[0], own)  # a rate without counts is a bare point
        shrunken = np.transpose([fit.shrunken(source) for source in data.source[rows]])
        shrunken[:, ~data.has_counts[rows]] = np.nan  # a rate without counts is not shrunk
        usual = fit.population.ppf([0.2, 0.99])
        return cls(rows, own, shrunken, around(rate_label(data), own[0], own[2], shrunken[0] / 3, shrunken[2], usual))


def population(fit: "EmpiricalBayesFit", beside: Sequence["EmpiricalBayesFit"] = ()) -> Chart:
    plants = fit._plant_rates
    axis = plants.axis
    rates = np.union1d(np.geomspace(axis.low, axis.high, 200), fit.population.ppf(np.linspace(0.001, 0.999, 60)))
    lines = []
    for each in sorted([fit, *beside], key=lambda each: each.method):
        label, colour = _METHODS[each.method]
        line = Line(rates, each.population.pdf(rates) * rates, label=label, colour=colour)
        lines.append(line if each is fit else line.subdued())
    lines.append(Line(rates, fit.predictive().pdf(rates) * rates, label="A new plant", colour=GREEN))
    observed = plants.own[0]
    rug = Points(observed, np.zeros(observed.size), label="Observed rates", size=45, opacity=0.7, pinned=True)
    heights = up_to("Density of the log", *([line.y.max()] for line in lines))
    heights = replace(heights, low=-_FOOT * heights.high)
    caption = "How the true rate varies between plants. A new plant's curve adds the doubt about that population."
    return Chart("Population", axis, heights, [*lines, rug], caption=caption, wide=True)


def plants(fit: "EmpiricalBayesFit", source: Any = None) -> Chart:
    """Each plant's own and shrunken rate, with a ring round that of one plant."""
    data = fit.data
    rates = fit._plant_rates
    places = np.arange(rates.rows.size)
    names = [data.source[row] if data.weight[row] else f"{data.source[row]} (off)" for row in rates.rows]
    own, own_lower, own_upper = rates.own
    shrunken, lower, upper = rates.shrunken
    own_label = "Own rate (a zero is at the edge)" if (own == 0).any() else "Own rate"
    shrunken_label = f"Shrunken, with {percent(fit.confidence_level)} intervals"
    series: list[Series] = [
        Points(own, places + _SHIFT, own_lower, own_upper, along="x", label=own_label, size=30, pinned=True),
        Points(shrunken, places - _SHIFT, lower, upper, along="x", label=shrunken_label, colour=BLUE, size=30),
    ]
    if source is not None:
        chosen = rates.rows == data.position(source)
        marked, shift = (shrunken, -_SHIFT) if data.has_counts[data.position(source)] else (own, _SHIFT)
        ring = Points(marked[chosen], places[chosen] + shift, label="Chosen", colour=ORANGE, marker="ring", size=190)
        series.append(ring)
    row_height = 22 if places.size < 25 else 14
    height = 60 + max(places.size, 5) * row_height
    caption = "A plant with a short record is pulled further towards the rest."
    if not data.has_counts.all():
        caption = "A rate without counts has no interval, and is not pulled towards the rest."
    title = "Plants" if places.size == len(data) else f"Plants: {places.size} of {len(data)}, from lowest to highest"
    return Chart(title, rates.axis, rows_named("Plant", names), series, caption=caption, wide=True, height=height)
