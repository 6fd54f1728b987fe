"""The charts that set several failure modes, or several groups, side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Chart, Line, Points, Rules, Series
from ...charts.axes import age_label, around, rows_named
from ...charts.colours import BLUE
from ...text import percent
from ..lifetimes.drawing import STEPS_WIDTH, reliability_axis
from ..lifetimes.probability_plot import Trace, probability_plot
from . import charts
from .curves import BoundedLife
from .result import LifetimesFit
from .wording import parameter_words

if TYPE_CHECKING:
    from .groups import GroupComparison
    from .modes import FailureModesFit

_MOST_BANDS = 3  # more would hide one another
_LINE_POINTS = 200
_REACH = 30  # times the estimates; a bound further off runs out of the chart


def _colours(labels: Iterable[str], first: int = 0) -> dict[str, str]:
    return dict(zip(labels, cycle(charts.COLOURS[first:]), strict=False))


def _label(label: str, fit: LifetimesFit) -> str:
    return label if len(fit._selection.compared) > 1 else f"{label}: {parameter_words(fit._best.life)}"


def _common_paper(fits: Mapping[str, LifetimesFit]) -> str:
    papers = {fit._best.life.paper for fit in fits.values()}
    return papers.pop() if len(papers) == 1 else "weibull"


def modes_on_paper(fit: "FailureModesFit", paper: str | None = None) -> Chart:
    colours = _colours(fit._every_mode, first=1)  # a mode keeps its colour when another is removed
    traces = [
        Trace(mode.distribution, _label(label, mode), colours[label], mode.data) for label, mode in fit.modes.items()
    ]
    traces.append(
        Trace(fit.distribution, "Together", BLUE, None, fit._cumulative_hazard_bounds, charts.band_label(fit))
    )
    chart = probability_plot(traces, paper or _common_paper(fit.modes), unit=fit.data.unit)
    return replace(
        chart, caption="Each mode is drawn as if it were the only one. A unit fails by whichever comes first."
    )


def mode_hazards(fit: "FailureModesFit") -> Chart:
    whole = charts.hazard(fit)
    colours = _colours(fit._every_mode, first=1)
    ages = charts.ages_up_to(fit.data.last_time, _LINE_POINTS)[1:]
    lines = [
        Line(ages, mode.distribution.hazard(ages), label=label, colour=colours[label]).subdued()
        for label, mode in fit.modes.items()
    ]
    return replace(whole, series=[*whole.series, *lines], caption="The modes' hazards add up to the unit's.")


def _forest(title: str, axis: str, rows: str, labels: list[str], figures: Floats, level: float) -> Chart:
    """Return a row for each label, from the top down. ``figures`` has columns of estimates and their bounds."""
    estimates, lower, upper = figures[::-1].T
    known = estimates[np.isfinite(estimates) & (estimates > 0)]
    bounds = np.clip([lower, upper], known.min(initial=1e300) / _REACH, known.max(initial=0) * _REACH)
    label = f"Estimate, with its {percent(level)} interval"
    points = Points(estimates, np.arange(len(labels)), lower, upper, along="x", label=label, colour=BLUE, size=45)
    height = max(220, 70 + 20 * len(labels))
    return Chart(title, around(axis, known, bounds), rows_named(rows, labels[::-1]), [points], height=height)


def gains(fit: "FailureModesFit") -> Chart:
    table = fit._mode_table.sort_values("gain", ascending=False)
    figures = table[["gain", "gain_lower", "gain_upper"]].to_numpy(float)
    chart = _forest(
        "What removing a mode gains", "Factor on the B10 life", "Mode", [*table["mode"]], figures, fit.confidence_level
    )
    caption = "How many times as long the B10 life would be if that mode alone were designed out."
    axis = around(chart.x.label, [1, chart.x.high])
    return replace(chart, x=axis, series=[Rules("x", 1), *chart.series], caption=caption)


def groups_on_paper(comparison: "GroupComparison", paper: str | None = None) -> Chart:
    groups = comparison.groups
    traces = []
    for label, colour in _colours(groups).items():
        fit = groups[label]
        bounds = fit._cumulative_hazard_bounds if len(groups) <= _MOST_BANDS else None
        traces.append(Trace(fit.distribution, _label(label, fit), colour, fit.data, bounds, charts.band_label(fit)))
    return probability_plot(traces, paper or _common_paper(groups), unit=comparison.data.unit)


def group_reliabilities(comparison: "GroupComparison") -> Chart:
    series: list[Series] = []
    for label, colour in _colours(comparison.groups).items():
        fit: BoundedLife = comparison.groups[label]
        if fit._overlay is not None:
            steps = Line(*fit._overlay.staircase(), label=f"{label}, {fit._overlay.label}", colour=colour)
            series.append(replace(steps, width=STEPS_WIDTH / 2, in_legend=False))
        ages = charts.ages_up_to(fit.data.last_time, _LINE_POINTS)
        series.append(Line(ages, fit.distribution.sf(ages), label=label, colour=colour))
    lowest = min(line.y.min() for line in series if isinstance(line, Line))
    caption = "Each group's fit, as far as its oldest unit. The thin steps assume no family."
    return Chart("Reliability", charts.age_axis(comparison.data), reliability_axis(lowest), series, caption=caption)


def group_lives(comparison: "GroupComparison") -> Chart:
    table = comparison._summary
    figures = table[["b10_life", "lower", "upper"]].to_numpy(float)
    axis = age_label(comparison.data.unit)
    chart = _forest("B10 lives", axis, "Group", [*table["group"]], figures, comparison.confidence_level)
    return replace(
        chart, caption="The age by which a tenth of each group fails. Groups can differ though these overlap."
    )


def group_contours(comparison: "GroupComparison") -> Chart:
    colours = _colours(comparison.groups)
    fits = {label: (candidate, colours[label]) for label, candidate in comparison._fits.apart.items()}
    return charts.contours(fits, comparison.confidence_level, comparison.data.unit)
