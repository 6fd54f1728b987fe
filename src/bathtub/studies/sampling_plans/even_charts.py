"""The charts of a study of even sampling plans."""

from typing import TYPE_CHECKING

import numpy as np

from ...charts import Axis, Chart, Line, Points, Rules, Series
from ...charts.axes import around, between
from ...fitting.display import heading
from ...fitting.one_shot.charts import METHOD_COLOURS
from ...fitting.one_shot.estimators import METHODS
from ...text import plural

if TYPE_CHECKING:
    from .even_result import SamplingStudy

CHANCES = Axis("Chance within tolerance", -0.03, 1.03)
# For each quantity that a chart varies: the one that it holds fixed, and what that counts.
_HELD = {"sample_size": ("inspections", "inspection"), "inspections": ("sample_size", "unit")}


def cost_against_error(study: "SamplingStudy") -> Chart:
    plans = study.to_dataframe("plans")
    frontier = study.to_dataframe()
    costs = around("Cost", plans["cost"])
    series: list[Series] = []
    for method, rows in plans.groupby("method", sort=False):
        series.append(Points(rows["cost"], rows["mse"], label=METHODS[method], colour=METHOD_COLOURS[method], size=24))
    corners = np.append(frontier["cost"].repeat(2)[1:], costs.high)
    series.append(Line(corners, frontier["mse"].repeat(2), label="Frontier", width=1.4))
    series.append(Rules("y", study.target_error, label="Target"))
    cheapest = study.cheapest()
    if cheapest is not None:
        series.append(Points(cheapest["cost"], cheapest["mse"], label="Cheapest", marker="ring", size=190))
    errors = around("MSE", plans["mse"], study.target_error)
    caption = "Each dot is one plan with one method. The frontier is the least error that each cost can buy."
    return Chart("Cost against error", costs, errors, series, caption=caption, wide=True, height=260)


def cost_against_chance(study: "SamplingStudy") -> Chart:
    plans = study.to_dataframe("plans")
    frontier = study.to_dataframe("storage_life")
    costs = around("Cost", plans["cost"])
    series: list[Series] = []
    for method, rows in plans.groupby("method", sort=False):
        colour = METHOD_COLOURS[method]
        series.append(Points(rows["cost"], rows["chance"], label=METHODS[method], colour=colour, size=24))
    corners = np.append(frontier["cost"].repeat(2)[1:], costs.high)
    series.append(Line(corners, frontier["chance"].repeat(2), label="Frontier", width=1.4))
    series.append(Rules("y", study._conditions.life_chance, label="Target"))
    cheapest = study.cheapest_for_life()
    if cheapest is not None:
        series.append(Points(cheapest["cost"], cheapest["chance"], label="Cheapest", marker="ring", size=190))
    caption = "Each dot is one plan with one method, at its chance of finding the storage life to within the tolerance."
    return Chart("Finding the storage life", costs, CHANCES, series, caption=caption, wide=True, height=260)


def against(study: "SamplingStudy", measure: str, varied: str, held_at: int | None = None) -> Chart:
    """The ``"mse"`` or its ``"sensitivity"`` as one quantity varies. The other is held at the nearest value studied."""
    held, noun = _HELD[varied]
    value = study._nearest(held, held_at)
    if measure == "mse":
        table = study.to_dataframe("plans")
    else:
        table = study._sensitivity[study._sensitivity["varied"] == varied]
    table = table[table[held] == value]

    series: list[Series] = []
    for method, rows in table.groupby("method", sort=False):
        name = METHODS[method]
        colour = METHOD_COLOURS[method]
        if len(rows) > 1:
            series.append(Line(rows[varied], rows[measure], label=name, colour=colour, width=1.8, only_at_points=True))
        else:  # a line through one point would not show
            series.append(Points(rows[varied], rows[measure], label=name, colour=colour, size=24))
    across = around(heading(varied), table[varied], whole=True)
    if measure == "mse":
        caption = "The mean squared error of the estimated reliability."
        return Chart(
            f"Error, {plural(value, noun)}", across, around("MSE", table[measure]), series, caption=caption, height=190
        )
    heights = between("Sensitivity", table[measure], 0)
    caption = "A sensitivity of −0.5 means that doubling halves the error."
    return Chart(f"Sensitivity, {plural(value, noun)}", across, heights, series, caption=caption, height=190)
