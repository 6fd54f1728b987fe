"""The charts of a parametric fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Bars, Chart, Line, Points, Series
from ...charts.axes import age_label, around, between, in_unit, per_unit, rows_named, up_to
from ...charts.colours import BLUE, BROWN, GREEN, GREY, ORANGE, PINK, RED, SKY
from ...data import Lifetimes
from ...distributions import ParametricLife
from ...distributions.families import Normal
from ...text import number, percent
from ..lifetimes.drawing import STEPS_WIDTH, reliability_axis, unobserved
from ..lifetimes.probability_plot import Trace, probability_plot
from .candidate import Candidate
from .contour import likelihood_contour
from .curves import BoundedLife
from .wording import parameter_words

if TYPE_CHECKING:
    from .result import LifetimesFit

COLOURS = (BLUE, RED, GREEN, PINK, ORANGE, SKY, BROWN, GREY)
_BAND_POINTS = 70
_LINE_POINTS = 300
_HIGHEST_HAZARD = 6  # times the mean; a steep wear-out may leave the chart, so that the bathtub's floor keeps its shape
_MOST_OVERLAID = 6
_CONTOUR_REACH = 100  # times the estimate; with few failures the region runs on to absurd scales
_SHAPE_BINS = 30
_PARAMETER_LABELS = {"lognormal": ("σ of log age", "Median"), "normal": ("Standard deviation", "Mean")}


def band_label(fit: BoundedLife) -> str:
    return f"{percent(fit.confidence_level)} band"


def model_words(fit: "LifetimesFit") -> str:
    """Return the family with its parameters, or for an average that it is one."""
    best = fit._best
    if isinstance(fit.distribution, ParametricLife) or len(fit._selection.compared) == 1:
        return f"{best.life.title}: {parameter_words(best.life)}"
    return "Average of the families"


def on_paper(fit: "LifetimesFit", paper: str | None = None) -> Chart:
    best = fit._best.life
    label = model_words(fit)
    traces = [Trace(fit.distribution, label, BLUE, fit.data, fit._cumulative_hazard_bounds, band_label(fit))]
    if not label.startswith(best.title):
        own_label = f"Best: {best.title}, {parameter_words(best)}"
        traces.append(Trace(ParametricLife.of(best), own_label, RED, subdued=True))
    return probability_plot(traces, paper or best.paper, unit=fit.data.unit)


def ages_up_to(last: float, count: int) -> Floats:
    """Return even steps, and finer ones at first, where early failures bend a curve."""
    even = np.linspace(0, last, count)
    return np.union1d(even, even[1] * np.geomspace(1e-3, 3, count // 6))


def age_axis(data: Lifetimes) -> Axis:
    return Axis(age_label(data.unit), 0, 1.02 * data.last_time)


def reliability(fit: BoundedLife) -> Chart:
    ages = ages_up_to(fit.data.last_time, _LINE_POINTS)
    banded = ages_up_to(fit.data.last_time, _BAND_POINTS)
    upper, lower = np.exp(-fit._cumulative_hazard_bounds(banded))
    series: list[Series] = [
        unobserved(fit.data),
        Band(banded, lower, upper, label=band_label(fit), colour=BLUE, around="Fit"),
    ]
    lowest = lower.min()
    if fit._overlay is not None:
        lowest = min(lowest, fit._overlay.steps.reliability[-1])
        series.append(Line(*fit._overlay.staircase(), label=fit._overlay.label, width=STEPS_WIDTH))
    series.append(Line(ages, fit.distribution.sf(ages), label="Fit", colour=BLUE))
    caption = "The share of the units that still work at each age. The band holds at each age on its own."
    return Chart("Reliability", age_axis(fit.data), reliability_axis(lowest), series, caption=caption)


def hazard(fit: BoundedLife) -> Chart:
    data = fit.data
    life = fit.distribution
    ages = ages_up_to(data.last_time, _LINE_POINTS)[1:]
    banded = ages_up_to(data.last_time, _BAND_POINTS)[1:]
    lower, upper = fit._bounded_hazards(banded)
    ceiling = _HIGHEST_HAZARD * life.cumulative_hazard(data.last_time) / data.last_time
    shown = banded > 0.02 * data.last_time
    heights = up_to(
        per_unit("Hazard", data.unit), np.minimum(np.minimum(upper, 2 * life.hazard(banded))[shown], ceiling)
    )
    series = [
        unobserved(data),
        Band(banded, lower, upper, label=band_label(fit), colour=BLUE, around="Fit"),
        Line(ages, life.hazard(ages), label="Fit", colour=BLUE),
    ]
    caption = "How fast the units that have reached each age fail. A spike may run off the top."
    return Chart("Hazard", age_axis(fit.data), heights, series, caption=caption)


def families(fit: "LifetimesFit", paper: str = "weibull") -> Chart:
    ranked = [(candidate, weight) for candidate, weight in fit._ranked if candidate.source != "weibull"]
    traces: list[Trace] = []
    for (candidate, weight), colour in zip(ranked[:_MOST_OVERLAID], COLOURS, strict=False):
        label = f"{candidate.life.title}, {_weight_words(weight)}"
        life = ParametricLife.of(candidate.life)
        traces.append(Trace(life, label, colour, subdued=True) if traces else Trace(life, label, colour, fit.data))
    chart = probability_plot(traces, paper, unit=fit.data.unit, title="The best families, with their weights")
    return replace(chart, caption="Where the lines part, the data do not decide, and the intervals widen.")


def _weight_words(weight: float) -> str:
    return percent(weight, 2) if weight >= 0.01 else "under 1%"


def weights(fit: "LifetimesFit") -> Chart:
    ranked = fit._ranked[::-1]
    shares = 100 * np.array([weight for _, weight in ranked])
    points = Points(shares, np.arange(shares.size), 0 * shares, shares, along="x", colour=BLUE, size=45)
    rows = rows_named("Family", [candidate.life.title for candidate, _ in ranked])
    axis = replace(up_to("Weight (%)", [shares.max()]), low=-0.02 * shares.max())
    caption = "Each family's share in the average, from its likelihood and its number of parameters (AICc)."
    return Chart("Weights", axis, rows, [points], caption=caption, height=260)


def shape(fit: "LifetimesFit") -> Chart:
    prior = fit._best.model.prior
    assert prior is not None
    draws = fit._draws()
    shapes = draws.values(lambda lives: lives.parameters["shape"])[:, 0]
    (likely_top,) = draws.quantiles(lambda lives: lives.parameters["shape"], np.array([0.995]))[0]
    axis = up_to("Weibull shape", [max(likely_top, np.exp(prior.log_median + 2 * prior.log_sd))])
    edges = np.linspace(shapes.min(), likely_top, _SHAPE_BINS + 1)
    heights = np.histogram(shapes, edges, weights=draws.weights)[0] / np.diff(edges)
    along = np.union1d(np.linspace(0, axis.high, 200)[1:], np.exp(prior.log_median + prior.log_sd * np.linspace(-3, 3)))
    density = np.exp(prior.log_density(np.log(along))) / (along * prior.log_sd * np.sqrt(2 * np.pi))
    series = [Bars(edges, heights, label="With the data", colour=BLUE), Line(along, density, label="Prior", colour=RED)]
    caption = "Where the two are alike, the shape comes from the prior, and the data have added little."
    return Chart("The shape", axis, up_to("Density", [heights.max()], [density.max()]), series, caption=caption)


def contour(fit: "LifetimesFit") -> Chart:
    candidate = fit._two_parameter_fit
    assert candidate is not None
    return contours({"Maximum likelihood": (candidate, BLUE)}, fit.confidence_level, fit.data.unit)


def contours(fits: Mapping[str, tuple[Candidate, str]], confidence_level: float, unit: str | None) -> Chart:
    """Return the likelihood contours of fits of one family, each with its label and its colour."""
    life = next(iter(fits.values()))[0].life
    series: list[Series] = []
    spreads = []
    locations = []
    for label, (candidate, colour) in fits.items():
        region = likelihood_contour(candidate, confidence_level)
        spread, location = region.peak
        region_label = f"{percent(confidence_level)} region" if len(fits) == 1 else ""
        series.append(Band(region.spreads, region.lowest, region.highest, label=region_label, colour=colour))
        series.append(Points(spread, location, label=label, colour=colour, size=45))
        spreads.append(region.spreads)
        locations += [region.lowest, np.minimum(region.highest, _CONTOUR_REACH * abs(location))]
    spread_name, location_name = _PARAMETER_LABELS.get(life.name, ("Shape", "Scale"))
    across = between(spread_name, *spreads)
    location_label = in_unit(location_name, unit)
    up = between(location_label, *locations) if isinstance(life, Normal) else around(location_label, *locations)
    caption = f"The pairs of parameters that the data allow, with {number(100 * confidence_level)}% confidence."
    if len(fits) > 1:
        caption += " Groups whose regions do not overlap differ."
    title = f"{life.title} likelihood contour"
    return Chart(title, replace(across, low=max(across.low, 0.0)), up, series, caption=caption, height=260)
