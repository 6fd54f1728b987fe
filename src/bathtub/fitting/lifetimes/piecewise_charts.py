"""The charts of a piecewise Weibull fit."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Chart, Line, Points, Series
from ...charts.axes import age_label, around, per_unit, up_to
from ...charts.colours import BLUE, ORANGE, PALETTE
from ...charts.sampling import ages_across, thinned
from ...text import number, percent, quantity
from .drawing import STEPS_WIDTH, fraction_failed_axis, reliability_axis, unobserved
from .estimates import both_estimates
from .piecewise_wording import RESTART
from .probability_plot import Trace, probability_plot

if TYPE_CHECKING:
    from .piecewise_result import PiecewiseWeibullFit

CHANGE_POINT = "Change point"
_SEGMENT_COLOURS = PALETTE[:4]  # the fifth is that of the change points
_FEW_POINTS = 30  # so few are drawn larger, or they would be lost beside the line
_HIGHEST_HAZARD = 6  # times the mean; a steep wear-out may leave the chart, so that the bathtub's floor keeps its shape


def on_weibull_paper(fit: "PiecewiseWeibullFit") -> Chart:
    trace = Trace(
        fit.distribution,
        _parameters_label(fit),
        BLUE,
        data=fit.data,
        bounds=fit._intervals.cumulative_hazard,
        band_label=_band_label(fit),
    )
    chart = probability_plot([trace], unit=fit.data.unit)
    if fit.segments == 1:
        return chart
    caption = (
        "On this paper one Weibull is a straight line. The fit bends at each change point, where a segment begins to "
        "count its own age; so only the first segment's shape is a slope."
    )
    return replace(chart, caption=caption)


def _parameters_label(fit: "PiecewiseWeibullFit") -> str:
    life = fit.distribution
    unit = fit.data.unit
    if fit.segments == 1:
        return f"Shape {number(life.shapes[0], 3)}, scale {quantity(life.scales[0], unit)}"
    shapes = ", ".join(number(shape, 3) for shape in life.shapes)
    scales = ", ".join(quantity(scale, unit) for scale in life.scales)
    changes = ", ".join(quantity(age, unit) for age in life.change_points)
    return f"Shapes {shapes}; scales {scales}; changing at {changes}"


def _band_label(fit: "PiecewiseWeibullFit") -> str:
    return f"{percent(fit.confidence_level)} band"


def weibull_plot(fit: "PiecewiseWeibullFit") -> Chart:
    data = fit.data
    life = fit.distribution
    series: list[Series] = []
    if fit._overlay is None:  # the fit alone, over the ages at which failures were found
        times = np.unique(data.upper[data.failed])
        hazards = life.cumulative_hazard(times)
    else:
        times, hazards = fit._overlay.plotting_positions()
        kept = thinned(times.size)
        size = 30 if times.size <= _FEW_POINTS else 18
        series.append(Points(times[kept], hazards[kept], label=fit._overlay.label, size=size))
    ages = around(age_label(data.unit), times, life.change_points, data.last_time)
    series.insert(0, unobserved(data, after=ages.low))
    fitted_ends = np.clip(life.cumulative_hazard(times[[0, -1]]), hazards[0] / 5, hazards[-1] * 5)

    edges = np.concatenate([[ages.low], life.change_points, [ages.high]])
    for index, shape in enumerate(life.shapes):
        along = np.geomspace(edges[index], edges[index + 1], 80)
        colour = _SEGMENT_COLOURS[index % len(_SEGMENT_COLOURS)]
        series.append(Line(along, life.cumulative_hazard(along), label=f"Shape {number(shape, 3)}", colour=colour))
    series.append(_change_points(life.change_points, life.cumulative_hazard(life.change_points)))
    caption = (
        "On these logarithmic axes one Weibull is a straight line, whose slope is its shape. A later segment "
        "counts its age from its change point, so it is curved."
    )
    heights = around("Cumulative hazard", hazards, fitted_ends)
    return Chart("Weibull plot", ages, heights, series, caption=caption, wide=True, height=260)


def reliability(fit: "PiecewiseWeibullFit") -> Chart:
    life = fit.distribution
    curve = fit.curve(np.append(0.0, ages_across(_edges(fit))))
    band_label = _band_label(fit)
    series: list[Series] = [
        unobserved(fit.data),
        Band(curve["time"], curve["lower"], curve["upper"], label=band_label, colour=BLUE, around="Fit"),
    ]
    lowest = curve["lower"].min()
    if fit._overlay is not None:
        lowest = min(lowest, fit._overlay.steps.reliability[-1])
        series.append(Line(*fit._overlay.staircase(), label=fit._overlay.label, width=STEPS_WIDTH))
    series.append(Line(curve["time"], curve["reliability"], label="Fit", colour=BLUE))
    series.append(_change_points(life.change_points, life.sf(life.change_points)))
    caption = "The share of the units that still work at each age. The band holds at each age on its own."
    return Chart("Reliability", _ages(fit), reliability_axis(lowest), series, caption=caption)


def hazard(fit: "PiecewiseWeibullFit") -> Chart:
    data = fit.data
    life = fit.distribution
    edges = _edges(fit)
    ages = ages_across(edges)
    by_segment = life.hazard(edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.02, 1, 50))
    ceiling = _HIGHEST_HAZARD * life.cumulative_hazard(data.last_time) / data.last_time
    curves = list(np.minimum(by_segment, ceiling))
    series: list[Series] = [unobserved(data), Line(ages, life.hazard(ages), label="Fit", colour=BLUE)]
    caption = "How fast the units that have reached each age fail. A spike may run off the top."
    if fit.segments > 1:
        series.append(_mean_hazards(fit))
        curves.append(fit._mean_hazards)
        caption += (
            f" A later segment begins at zero or with a spike only because {RESTART}. So compare the segments by "
            "their means."
        )
    return Chart("Hazard", _ages(fit), up_to(per_unit("Hazard", data.unit), *curves), series, caption=caption)


def estimates(fit: "PiecewiseWeibullFit") -> Chart:
    steps, points = both_estimates(fit.data)
    ages = np.append(0.0, ages_across(_edges(fit)))
    fitted = Line(ages, fit.distribution.cdf(ages), label="Piecewise Weibull", colour=BLUE, dashed=True)
    heights = fraction_failed_axis(max(steps.y[-1], points.y[-1], fitted.y[-1]))
    caption = "Three estimates of the share that has failed. After suspensions, the reduced sample falls behind."
    return Chart(
        "Three estimates", _ages(fit), heights, [steps, points, fitted], caption=caption, wide=True, height=260
    )


def _mean_hazards(fit: "PiecewiseWeibullFit") -> Line:
    ages = np.column_stack(fit._observed_segments).ravel()
    return Line(ages, np.repeat(fit._mean_hazards, 2), label="Mean of the segment", colour=ORANGE).subdued()


def _edges(fit: "PiecewiseWeibullFit") -> Floats:
    return np.concatenate([[0.0], fit.distribution.change_points, [fit.data.last_time]])


def _ages(fit: "PiecewiseWeibullFit") -> Axis:
    return Axis(age_label(fit.data.unit), 0, 1.02 * fit.data.last_time)


def _change_points(ages: Floats, heights: Floats) -> Points:
    return Points(ages, heights, label=CHANGE_POINT, colour=ORANGE, marker="diamond", size=150)
