"""The charts of a fit to a repair log."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...arrays import Booleans, Floats
from ...charts import Axis, Band, Chart, Line, Points, Series
from ...charts.axes import age_label, around, rows_named, up_to
from ...charts.colours import BLUE, GREEN, GREY, PALETTE, RED
from ...charts.sampling import thinned
from ...data import RepairLog
from ...text import percent, plural
from .model import RepairModel

if TYPE_CHECKING:
    from .result import RepairFit

_CURVE_POINTS = 150
_MOST_BANDS = 3  # more would hide one another
_MOST_ROWS = 50
_MOST_MARKERS = 2000
_REACH = 30  # times the estimates; a bound further off runs out of the chart
_ROW_HEIGHT = 15  # pixels
_PER_UNIT = "Failures per unit"


def _with_unit(name: str, log: RepairLog) -> str:
    return f"{name} ({log.time_unit})" if log.time_unit else name


def _time_label(log: RepairLog) -> str:
    return age_label(log.time_unit) if log.from_new else _with_unit("Time since the records began", log)


def _time_axis(model: RepairModel) -> Axis:
    first = float(model.histories.start.min())
    margin = 0.01 * (model.histories.oldest - first)  # so that a marker at either end shows whole
    return Axis(_time_label(model.log), max(first - margin, 0), model.histories.oldest + margin)


def _steps(model: RepairModel, table: pd.DataFrame, label: str, colour: str, band: str) -> tuple[Band, Line]:
    """Return the function and its band as steps, from the first observed age to the last."""
    rows = table.iloc[thinned(len(table))]
    ages = np.concatenate([[model.histories.start.min()], np.repeat(rows["time"], 2), [model.histories.oldest]])
    mean, lower, upper = (np.repeat(np.append(0, rows[name]), 2) for name in ("mcf", "lower", "upper"))
    upper[:2] = upper[2]  # that no unit had failed yet does not show that none could have
    line = Line(ages, mean, label=label, colour=colour)
    return Band(ages, lower, upper, label=band, colour=colour, around=label), line


def _fitted_mean(model: RepairModel, ages: Floats) -> Floats:
    """Return the power law's failures by each age. Like the steps, it leaves out ages at which no unit was seen."""
    starts, ends = model.histories.spans
    return np.asarray(model.law.expected_between(starts, np.clip(ages[:, None], starts, ends)).sum(axis=1))


def _heights(means: list[Floats], uppers: list[Floats]) -> Axis:
    """The band of a few units can soar, and would flatten the steps."""
    top = max(mean[-1] for mean in means)
    return up_to(_PER_UNIT, [top], [min(max(upper[-1] for upper in uppers), 2 * top)])


def mean_cumulative(fit: "RepairFit") -> Chart:
    model = fit._model
    band, steps = _steps(model, fit._mcf_table, "Observed", BLUE, f"{percent(fit.confidence_level)} band")
    ages = np.linspace(model.histories.start.min(), model.histories.oldest, _CURVE_POINTS)
    law = Line(ages, _fitted_mean(model, ages), label="Power law", colour=RED).subdued()
    caption = "The failures that a unit has had by each age, on average. If it bends upwards, they are coming faster."
    heights = _heights([steps.y, law.y], [band.upper])
    return Chart(
        "Mean cumulative function",
        _time_axis(model),
        heights,
        [band, steps, law],
        caption=caption,
        wide=True,
        height=280,
    )


def mean_cumulative_by_group(fit: "RepairFit") -> Chart:
    models = fit._model.by_type
    most_failed = sorted(models, key=lambda label: -models[label].histories.failures)[: len(PALETTE)]
    bands = []
    lines = []
    for label, colour in zip((label for label in models if label in most_failed), PALETTE, strict=False):
        table = models[label].mcf.table(fit.confidence_level)
        band, line = _steps(models[label], table, label, colour, f"{label}, {percent(fit.confidence_level)} band")
        bands.append(band)
        lines.append(line)
    if len(lines) > _MOST_BANDS:
        bands = []
    caption = "Each type counts from its own first observed age. The steeper line fails more often at that age."
    title = "Mean cumulative function by type"
    if len(lines) < len(fit._model.types):
        title += f": the {len(lines)} of {len(fit._model.types)} with the most failures"
    heights = _heights([line.y for line in lines], [band.upper for band in bands] or [line.y for line in lines])
    return Chart(title, _time_axis(fit._model), heights, [*bands, *lines], caption=caption, wide=True, height=280)


def mtbf_by_group(fit: "RepairFit") -> Chart:
    ranked = sorted(fit.groups.items(), key=lambda item: -item[1].mtbf)[-_MOST_ROWS:]
    estimates, lower, upper = np.array([(group.mtbf, *group.mtbf_interval) for _, group in ranked]).T
    label = f"Estimate, with its {percent(fit.confidence_level)} interval"
    points = Points(estimates, np.arange(len(ranked)), lower, upper, along="x", label=label, colour=BLUE, size=45)
    bounds = np.clip([lower, upper], estimates.min() / _REACH, estimates.max() * _REACH)
    across = around(_with_unit("MTBF", fit.data), estimates, bounds)
    down = rows_named("Type", [name for name, _ in ranked])
    title = "Present MTBF by type"
    if len(ranked) < len(fit._model.by_type):
        title += f": the {len(ranked)} shortest"
    caption = "Each type has its own power law, and is taken at the ages that its units have now."
    return Chart(title, across, down, [points], caption=caption, wide=True, height=_height_for(len(ranked)))


def _height_for(rows: int) -> int:
    return max(130, 70 + _ROW_HEIGHT * rows)


def growth(fit: "RepairFit") -> Chart:
    """Duane's plot, on which a power law seen from new is a straight line."""
    model = fit._model
    histories = model.histories
    kept = thinned(model.mcf.time.size)
    times = model.mcf.time[kept]
    observed = histories.observed_by(times) / model.mcf.mean[kept]
    times = times[observed > 0]
    observed = observed[observed > 0]
    first = histories.start.min()
    ages = np.geomspace(times.min(initial=(first + histories.oldest) / 2), histories.oldest, _CURVE_POINTS)
    with np.errstate(divide="ignore", over="ignore"):  # a very steep law has no failures at all at first
        cumulative = histories.observed_by(ages) / _fitted_mean(model, ages)
        instantaneous = 1 / model.law.rate(ages)
    series = [
        Points(times, observed, label="Cumulative", colour=BLUE, size=14),
        Line(ages, cumulative, label="Cumulative, fitted", colour=RED).subdued(),
        Line(ages, instantaneous, label="Instantaneous", colour=GREEN),
    ]
    across = around(_time_label(fit.data), ages)
    heights = around(_with_unit("MTBF", fit.data), observed, cumulative[-1], instantaneous[-1])
    caption = (
        "The points are the time so far over the failures so far, and should follow the dashed line. The solid line "
        "is the power law's MTBF at each age. It rises if reliability grows."
    )
    return Chart("Growth plot", across, heights, series, caption=caption, height=240)


def failures_to_come(fit: "RepairFit") -> Chart:
    table = fit._forecast_table
    ahead, expected, lower, upper = (np.append(0, table[name]) for name in ("ahead", "expected", "lower", "upper"))
    label = f"{percent(fit.confidence_level)} prediction band"
    series = [
        Band(ahead, lower, upper, label=label, colour=BLUE, around="Expected"),
        Line(ahead, expected, label="Expected", colour=BLUE, only_at_points=True),
    ]
    running = plural(int(fit._model.histories.in_service.sum()), "unit")
    across = Axis(_with_unit("Time from now", fit.data), 0, fit.horizon)
    heights = up_to("Failures", expected[-1:], upper[-1:])
    caption = f"The total for {running} in service, counted from the end of each record."
    return Chart("Failures to come", across, heights, series, caption=caption, height=240)


def timelines(model: RepairModel) -> Chart:
    histories = model.histories
    log = model.log
    # Of many units, those with the most failures are the ones to look at.
    shown = np.sort(np.argsort(-histories.counts, kind="stable")[:_MOST_ROWS])
    row_of = np.full(histories.units, np.nan)
    row_of[shown] = np.arange(shown.size)[::-1]
    rows = row_of[pd.factorize(log.unit)[0]]

    def events(is_chosen: Booleans) -> tuple[Floats, Floats]:
        chosen = np.flatnonzero(is_chosen & ~np.isnan(rows))
        chosen = chosen[thinned(chosen.size, _MOST_MARKERS)]
        return log.time[chosen], rows[chosen]

    is_repeated = (histories.weight > 1) & ~np.isnan(row_of[histories.owner])
    kept = np.flatnonzero(is_repeated)[thinned(int(is_repeated.sum()), _MOST_MARKERS)]
    repeated = histories.time[kept], row_of[histories.owner[kept]]
    start = histories.start[shown]
    end = histories.end[shown]
    series: list[Series] = [
        Points(end, row_of[shown], start, end, along="x", label="Record, to its end", colour=GREY, size=8),
        Points(*events(log.planned), label="Planned work", colour=GREEN, marker="diamond", size=30),
        Points(*events(log.failures > 0), label="Failure", colour=RED, size=22),
        Points(*repeated, label="Several at once", colour=RED, marker="ring", size=80),
    ]
    title = "Timelines"
    if shown.size < histories.units:
        title += f": the {shown.size} of {histories.units} units with the most failures"
    down = rows_named("Unit", histories.labels[shown[::-1]].tolist())
    caption = "Each line runs over the ages at which its unit was observed."
    return Chart(title, _time_axis(model), down, series, caption=caption, wide=True, height=_height_for(shown.size))
