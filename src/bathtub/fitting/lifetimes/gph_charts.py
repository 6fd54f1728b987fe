"""The charts of a GPH fit."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Chart, Line, Points, Rules, Series
from ...charts.axes import age_label, around, per_unit, up_to
from ...charts.colours import BLUE, ORANGE
from ...charts.sampling import cdf_points
from ...distributions import EmpiricalDistribution
from ...errors import DataError
from ...text import number
from .drawing import fraction_failed_axis, unobserved
from .estimates import both_estimates, has_both_estimates

if TYPE_CHECKING:
    from .gph import GPHFit

_POINTS = 400
_TARGET_WIDTH = 1.6


def distribution(fit: "GPHFit", estimates: bool = False) -> Chart:
    ages = np.linspace(0, fit.horizon, _POINTS)
    series = [
        unobserved(fit.data),
        Line(*cdf_points(fit.target, fit.horizon), label=_target_label(fit), width=_TARGET_WIDTH),
        Line(ages, fit.distribution.cdf(ages), label="GPH", colour=BLUE),
    ]
    if estimates:
        series += _other_estimates(fit, ages)
    heights = fraction_failed_axis(float(fit.target.cdf(fit.horizon)))
    caption = "The share of the units that have failed by each age: the GPH, and the target that it smooths."
    return Chart("Distribution", _ages(fit), heights, series, caption=caption, wide=True, height=260)


def _other_estimates(fit: "GPHFit", ages: Floats) -> list[Series]:
    if fit.data is None or not has_both_estimates(fit.data):
        raise DataError("The other estimates need failure times, with no intervals and no late entry.")
    series: list[Series] = [*both_estimates(fit.data)]
    piecewise = fit._target.piecewise_weibull
    if piecewise is not None:
        series.append(Line(ages, piecewise.cdf(ages), label="Piecewise Weibull", colour=ORANGE).subdued())
    return series


def density(fit: "GPHFit") -> Chart:
    ages = np.linspace(0, fit.horizon, _POINTS)
    lines = [Line(ages, fit.distribution.pdf(ages), label="GPH", colour=BLUE)]
    if not isinstance(fit.target, EmpiricalDistribution):  # steps have no density
        lines.insert(0, Line(ages, fit.target.pdf(ages), label=_target_label(fit), width=_TARGET_WIDTH))
    heights = up_to(per_unit("Density", _unit(fit)), *(line.y for line in lines))
    series: list[Series] = [unobserved(fit.data), *lines]
    caption = "Where the failures fall. At a high rate λ, a bump may stand for a single failure."
    return Chart("Density", _ages(fit), heights, series, caption=caption)


def convergence(fit: "GPHFit") -> Chart:
    table = fit.to_dataframe("convergence")
    rate = fit.distribution.rate
    line = table
    chosen: Series = Points(rate, fit.largest_gap, label=f"λ = {number(rate, 3)}", colour=ORANGE, size=90)
    if fit.is_exact:  # a gap of zero has no place on a logarithmic axis
        line = table[~table["chosen"]]
        chosen = Rules("x", rate, label=f"Exact form, λ = {number(rate, 3)}", colour=ORANGE)
    series = [Line(line["rate"], line["largest_gap"], label="Other rates", colour=BLUE, only_at_points=True), chosen]
    rates = around(per_unit("Rate λ", _unit(fit)), table["rate"])
    caption = "The largest distance between the GPH's cdf and the target's, as the rate λ grows."
    return Chart("Convergence", rates, around("Largest gap", table["largest_gap"]), series, caption=caption)


def _unit(fit: "GPHFit") -> str | None:
    return None if fit.data is None else fit.data.unit


def _ages(fit: "GPHFit") -> Axis:
    return Axis(age_label(_unit(fit)), 0, fit.horizon)


def _target_label(fit: "GPHFit") -> str:
    name = fit.target_name.removeprefix("the ")
    return name[0].upper() + name[1:]
