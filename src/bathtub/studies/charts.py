"""The charts of the comparisons of phase counts and of fleet models."""

from typing import TYPE_CHECKING

import numpy as np

from ..charts import Axis, Chart, Line, Points, Series
from ..charts.axes import between, rows_named
from ..charts.colours import ORANGE, PALETTE, PINK
from ..fitting.display import heading
from ..text import plural

if TYPE_CHECKING:
    from .fleet_validation import FleetComparison
    from .phase_counts import PhaseCountComparison

_CRITERION_RANGE = 40  # above the best; a difference of 10 is already decisive
_PROTOCOLS = {"later_ages": "Later ages", "units": "New units", "types": "New types", "cells": "Random cells"}


def phase_counts(comparison: "PhaseCountComparison", present: int | None = None) -> Chart:
    """The criteria against the number of phases, with a mark at the ``present`` number."""
    table = comparison.to_dataframe().set_index("phases")
    counts = table.index
    if comparison.best.data is None:  # a distribution has no sample size, and so no criterion
        label = "−log density"
        curves = {label: -table["log_likelihood"]}
    else:
        label = "BIC or AIC"
        names = ["bic", "aic"] if comparison.criterion == "bic" else ["aic", "bic"]
        curves = {name.upper(): table[name] for name in names}
    (name, deciding), *others = curves.items()
    series: list[Series] = [Line(counts, deciding, label=name, colour=PINK, only_at_points=True)]
    series += [Line(counts, values, label=name, dashed=True, only_at_points=True) for name, values in others]
    best = comparison.recommended
    advice = f"Recommended: {plural(best, 'phase')}"
    series.append(Points(best, deciding[best], label=advice, colour=PINK, marker="ring", size=190))
    ceiling = deciding.min() + _CRITERION_RANGE
    if present is not None:
        series.append(Points(present, deciding[present], label=f"Now: {present}", colour=ORANGE, size=60))
        ceiling = max(ceiling, deciding[present])
    heights = between(label, *(np.minimum(values, ceiling) for values in curves.values()))
    across = Axis("Phases", 0.9 * counts[0], 1.1 * counts[-1], log=True, whole=True)
    caption = "Lower is better. More phases fit more closely, and the criteria charge for each one."
    return Chart("Number of phases", across, heights, series, caption=caption, wide=True, height=190)


def held_out_errors(comparison: "FleetComparison") -> Chart:
    table = comparison.to_dataframe("rmse").set_index("model")[::-1]
    places = np.arange(len(table))
    series = []
    for index, protocol in enumerate(table):
        shift = 0.14 * ((table.shape[1] - 1) / 2 - index)  # so that equal errors do not hide each other
        series.append(
            Points(table[protocol], places + shift, label=_PROTOCOLS[protocol], colour=PALETTE[index], size=50)
        )
    models = rows_named("Model", [heading(name) for name in table.index])
    caption = "How far each model's predictions miss counts that it has not seen. Further left is better."
    height = height_for(len(table), 38)
    return Chart(
        "Error on held-out data", between("RMSE", table), models, series, caption=caption, wide=True, height=height
    )


def height_for(rows: int, row_height: int) -> int:
    return 60 + max(rows * row_height, 110)
