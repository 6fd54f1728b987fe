"""The charts of a fleet fit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...arrays import Booleans, Floats, Integers
from ...charts import Axis, Band, Chart, Heat, Line, Points, Rules, Series
from ...charts.axes import between, fleet_ages, up_to
from ...charts.colours import BLUE, BROWN, GREEN, ORANGE, PINK, RED, SKY
from ...charts.sampling import thinned
from ...data import FleetCounts
from ...text import percent, plural
from ..display import heading
from .prediction import mean_curve

if TYPE_CHECKING:
    from .result import FleetFit

_FOOT = 0.025  # of an axis: the room below zero, so that a marker at zero shows whole
_USUAL_SHARE = 0.98  # of the counts; the few above it would flatten the rest
_MOST_COUNTS = 1500
_FEW_COUNTS = 150
_MOST_UNITS = 400
_MOST_COLUMNS = 500
_MOST_CURVES = 120
_TYPE_COLOURS = (GREEN, PINK, ORANGE, SKY, BROWN, RED)  # blue is the fleet's
_PRIOR_LABELS = {"fleet_level": "Average level", "noise_decay": "Decay"}


def rate_label(data: FleetCounts) -> str:
    return f"Failures {data._per_exposure}"


def curves(fit: "FleetFit", type: Any = None, unit: Any = None, new_count: bool = False) -> Chart:
    """The fleet's curve and those of a type and a unit. ``new_count`` adds the range of one row's count."""
    data = fit.data
    kind, unit = fit._labels(type, unit)
    levels = [("Fleet", BLUE, fit._curve_of(None, None))]
    own = np.zeros(len(data), dtype=bool)
    if kind is not None and len(data.types) > 1:
        levels.append((f"Type {kind}", GREEN, fit._curve_of(kind, None)))
        own = data.type == kind
    if unit is not None:
        levels.append((f"Unit {unit}", RED, fit._curve_of(kind, unit)))
        own = data.unit == unit
    name, colour, focus = levels[-1]

    level = percent(fit.confidence_level)
    series: list[Series] = [
        _background_counts(data, ~own),
        replace(_counts(data, own), label="Its counts", colour=RED),
        Band(focus.index, focus["lower"], focus["upper"], label=f"{level} band", colour=colour, around=name),
    ]
    for label, colour, curve in levels:
        series.append(Line(curve.index, curve["mean"], label=label, colour=colour, only_at_points=True))

    rates = data.failures / data.exposure
    shown = [0, focus["lower"].min(), np.quantile(rates, _USUAL_SHARE), rates[own], focus["mean"]]
    shown.append(focus["upper"].median())  # the band may soar at ages that were hardly observed
    if new_count:
        counts = fit.predict(pd.DataFrame({"type": kind, "unit": unit, "age": focus.index}))
        whose = "a new type's count" if kind is None else "a new unit's count"
        label = f"{level} range of {whose if unit is None else 'its next count'}"
        for end in ("upper", "lower"):
            series.append(Line(focus.index, counts[end], label=label, only_at_points=True).subdued())
            shown.append(counts[end])
    heights = between(rate_label(data), *shown)
    if min(np.min(values, initial=0) for values in map(np.asarray, shown)) >= 0:
        has_zeros = (rates == 0).any()
        heights = replace(heights, low=-_FOOT * heights.high if has_zeros else 0)
    caption = "The failures that one unit is expected to have at each age. The band is for the curve, not for a count."
    return Chart("Expected failures", fleet_ages(data), heights, series, caption=caption, wide=True, height=320)


def every_curve(fit: "FleetFit", type: Any = None, unit: Any = None) -> Chart:
    """The curves of the fleet, of every type and of every unit. A type keeps only its own units."""
    data = fit.data
    kind, unit = fit._labels(type, unit)
    ages = data.ages
    units = [label for label, own in data.units.items() if kind in (None, own)]
    drawn = units[:: int(np.ceil(len(units) / _MOST_CURVES))]
    of_units = _mean_curves(fit, "unit", drawn)
    of_types = _mean_curves(fit, "type", data.types if len(data.types) > 1 else [])
    of_fleet = fit._curve_of(None, None)["mean"]

    series: list[Series] = []
    for label, curve in zip(drawn, of_units, strict=True):
        series.append(Line(ages, curve, label=f"Unit {label}", width=0.5, in_legend=False, only_at_points=True))
    is_named = len(of_types) <= len(_TYPE_COLOURS)
    for label, curve, colour in zip(data.types, of_types, cycle(_TYPE_COLOURS), strict=False):
        line = Line(ages, curve, label=f"Type {label}", colour=colour, only_at_points=True)
        series.append(replace(line, in_legend=is_named or label == kind))
    series.append(Line(ages, of_fleet, label="Fleet", colour=BLUE, width=3.6, only_at_points=True))
    shown: list[Any] = [0, np.quantile(of_units, [0, _USUAL_SHARE]), of_types, of_fleet]
    if unit is not None:
        own = fit._curve_of(kind, unit)["mean"]
        series.append(Line(ages, own, label=f"Unit {unit}", colour=RED, dashed=True, only_at_points=True))
        shown.append(own)
    heights = between(rate_label(data), *shown)
    if of_units.min() >= 0:
        heights = replace(heights, low=0)
    some = plural(len(units), "unit") if drawn == units else f"{len(drawn)} of {len(units)} units"
    caption = "Each thin line is a unit. Outside the ages at which it was seen, it follows its type."
    return Chart(f"The curves of {some}", fleet_ages(data), heights, series, caption=caption, wide=True, height=320)


def _mean_curves(fit: "FleetFit", level: str, labels: Sequence[str]) -> Floats:
    """By (type or unit, age)."""
    ages = fit.data.ages
    if not labels:
        return np.empty((0, ages.size))
    rows = fit._rows({"age": np.tile(ages, len(labels)), level: np.repeat(labels, ages.size)})
    return mean_curve(fit._posterior, rows).reshape(len(labels), ages.size)


def _background_counts(data: FleetCounts, rows: Booleans) -> Points:
    """The counts of all but the chosen type or unit. Many are drawn faintly, so that they do not hide the curves."""
    counts = replace(_counts(data, rows), label="Counts" if rows.all() else "Other counts", opacity=0.7)
    return replace(counts, size=10, opacity=0.35) if rows.sum() > _FEW_COUNTS else counts


def _counts(data: FleetCounts, rows: Booleans) -> Points:
    kept = np.flatnonzero(rows)[thinned(int(rows.sum()), _MOST_COUNTS)]
    return Points(data.age[kept], data.failures[kept] / data.exposure[kept])


def observed(data: FleetCounts) -> Chart:
    """Each unit's counts at the ages at which it was seen, with the units in order of type and first age."""
    frame = data.to_dataframe().assign(rate=data.failures / data.exposure, order=pd.factorize(data.type)[0])
    units = frame.groupby("unit").agg({"order": "first", "age": "min"}).sort_values(["order", "age"])
    units = units.iloc[:: 1 + len(units) // _MOST_UNITS]
    ages, frame["column"] = even_columns(data)
    grid = frame.pivot_table(index="unit", columns="column", values="rate")
    grid = grid.reindex(index=units.index, columns=np.arange(ages.size))
    rows = np.arange(len(units))
    rows_by_type = pd.Series(rows).groupby(units["order"].to_numpy())
    names = {float(row): data.types[order] for order, row in rows_by_type.median().items()}
    top = float(np.quantile(frame["rate"], _USUAL_SHARE)) or 1.0
    series = [
        Heat(ages, rows, grid, label=rate_label(data), top=top, row_names=tuple(units.index)),
        Rules("y", rows_by_type.min().to_numpy()[1:] - 0.5, dashed=False, width=0.6),
    ]
    down = Axis("Units by type", -0.5, len(units) - 0.5, names=names)
    caption = "Each row is a unit. Where a type is blank, its curve rests on the other types."
    return Chart("Who was seen when", fleet_ages(data), down, series, caption=caption, wide=True, height=260)


def even_columns(data: FleetCounts) -> tuple[Floats, Integers]:
    """Evenly spaced ages, as a heat map needs, and the nearest of them to each count. Gaps thus stay blank."""
    ages = data.ages
    if ages.size == 1:
        return ages.astype(float), np.zeros(len(data), dtype=int)
    n_steps = min(round(np.ptp(ages) / np.diff(ages).min()), _MOST_COLUMNS)
    nearest = np.rint((data.age - ages[0]) / np.ptp(ages) * n_steps).astype(int)
    return np.linspace(ages[0], ages[-1], n_steps + 1), nearest


def prior_and_posterior(fit: "FleetFit", name: str) -> Chart:
    table = fit.prior_and_posterior(name)
    values = table["value"]
    low = values.min() if name == "fleet_level" else 0
    across = Axis(_PRIOR_LABELS.get(name, "Standard deviation"), low, values.max())
    series = [
        Line(values, table["prior"], label="Prior", dashed=True),
        Line(values, table["posterior"], label="Posterior", colour=BLUE),
    ]
    heights = up_to("Density", table["prior"], [table["posterior"].max()])
    caption = "Where the posterior lies on the prior, the data have said little."
    return Chart(heading(name), across, heights, series, caption=caption, height=190)
