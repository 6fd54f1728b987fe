"""Fitted lives and their data on standard probability paper."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arguments import choice
from ...arrays import Floats
from ...charts import Axis, Band, Chart, Line, Points, Rug, Rules, Series, Shade
from ...charts.axes import age_label, around, between, percent_failed
from ...charts.papers import PAPERS, Paper
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from .drawing import unobserved
from .positions import Positions, positions

_SCALE_PERCENT = -100 * np.expm1(-1.0)  # 63.2% have failed at a Weibull's scale, whatever its shape
_LINE_POINTS = 300
_BAND_POINTS = 60
_RUG_PLACES = 200  # along the axis; marks that are closer together would merge
_FEW_POINTS = 30  # so few are drawn larger, or they would be lost beside the line
_SHARED_BAND_OPACITY = 0.13  # where several bands may overlap
_HEIGHT = 340

# How far the axes reach beyond the data, as factors.
_EARLIER_AGES = 3
_LATER_AGES = 10
_LOWER_PERCENTS = 5


@dataclass(frozen=True)
class Trace:
    """One life on the paper.

    Attributes
    ----------
    life : LifetimeDistribution
    label : str
        Its entry in the legend, with any parameters. No two traces of a plot may have the same.
    colour : str
    data : Lifetimes, optional
        The failures and suspensions to draw with it.
    bounds : callable, optional
        Given ages, it returns a row of lower and a row of upper cumulative hazards. It is called once.
    band_label : str
        What the bounds are, such as "90% band".
    subdued : bool
        Whether the line is thin and dashed, as for a fit that stands beside the one reported.
    """

    life: LifetimeDistribution
    label: str
    colour: str
    data: Lifetimes | None = None
    bounds: Callable[[Floats], Floats] | None = None
    band_label: str = ""
    subdued: bool = False


def probability_plot(
    traces: Sequence[Trace], paper: str = "weibull", *, unit: str | None, title: str | None = None
) -> Chart:
    """Return the chart of percent failed against age, on which the lives of the paper's family are straight.

    ``paper`` is "weibull", "lognormal", "loglogistic" or "normal". Where several traces have data, or bands, only
    their lines are in the legend.
    """
    sheet = PAPERS[choice("paper", paper, PAPERS)]
    observed = [(trace, positions(trace.data, trace.life)) for trace in traces if trace.data is not None]
    leading = [trace for trace in traces if not trace.subdued] or list(traces)
    first, last = _observed_range(observed, leading, sheet)
    earliest, latest = _widened_range(first, last, leading, sheet)
    ages = _age_axis(age_label(unit), earliest, latest, sheet)
    percents = _percent_axis(observed, leading, last, sheet)

    series: list[Series] = []
    if len(observed) == 1:
        series.append(_unobserved(observed[0][0].data, ages, is_extrapolated=latest > last))
    lines = [_line(trace, ages) for trace in traces]
    series += _bands(traces, lines, ages, percents)
    if paper == "weibull":
        series.append(Rules("y", _SCALE_PERCENT, label="63.2%", width=1.0))
    series += _data_series(observed, ages)
    series += sorted(lines, key=lambda line: not line.dashed)  # the subdued ones lie behind
    title = title or f"{sheet.name} probability plot"
    return Chart(title, ages, percents, series, caption=_caption(paper, series), wide=True, height=_HEIGHT)


def _percents(hazards: Floats) -> Floats:
    return -100 * np.expm1(-hazards)


def _observed_range(
    observed: Sequence[tuple[Trace, Positions]], leading: Sequence[Trace], paper: Paper
) -> tuple[float, float]:
    """Return the first and the last age to show for the sake of the data, or without any for that of the lives."""
    failures = np.concatenate([[], *(points.ages for _, points in observed)])
    recorded = np.concatenate([[], *(_recorded_ages(trace.data) for trace, _ in observed if trace.data is not None)])
    if not recorded.size:
        recorded = np.concatenate([trace.life.ppf([0.001, 0.01, 0.99]) for trace in leading])
    recorded = recorded[np.isfinite(recorded) & (recorded > 0)]
    if not recorded.size:
        return 1.0, 1.0
    last = recorded.max()
    if paper.log_age:
        failures = failures[failures > 0]
    if not failures.size:
        return min(recorded.min(), last / _LATER_AGES), last
    # A few units that were suspended very young must not squeeze the failures into a corner.
    return np.clip(recorded.min(), failures.min() / _EARLIER_AGES, failures.min()), last


def _recorded_ages(data: Lifetimes) -> Floats:
    """Return the first and the last age above zero at which a unit failed or was suspended."""
    ages = np.where(data.failed, data.upper, data.lower)
    return np.array([ages.min(where=ages > 0, initial=np.inf), ages.max()])


def _widened_range(first: float, last: float, leading: Sequence[Trace], paper: Paper) -> tuple[float, float]:
    """Take in the ages that engineers read off the paper, B1, B10 and the scale, if they are not far from the data.

    They are looked for in coarse steps, so that the axis stands still while a slider moves a line a little.
    """
    earlier = first * np.geomspace(1, 1 / _EARLIER_AGES, 6)
    later = last * np.geomspace(1, _LATER_AGES if paper.log_age else 2, 9)
    ages = [first, last]
    for trace in leading:
        before, after = np.split(100 * trace.life.cdf(np.append(earlier, later)), [earlier.size])
        ages += earlier[before <= 1][:1].tolist()
        ages += later[after >= 10][:1].tolist()
        ages += later[after >= _SCALE_PERCENT][:1].tolist()
    return min(ages), max(ages)


def _age_axis(label: str, first: float, last: float, paper: Paper) -> Axis:
    if paper.log_age:
        return around(label, [first, last])
    axis = between(label, [first, last])
    return replace(axis, low=max(axis.low, 0.0))


def _percent_axis(
    observed: Sequence[tuple[Trace, Positions]], leading: Sequence[Trace], last: float, paper: Paper
) -> Axis:
    """Return an axis that holds every point, and the lines where they pass not far below the first ones."""
    shown = [np.empty(0)]
    for trace, points in observed:
        shown.append(100 * points.fractions)
        if points.ages.size:
            lowest = 100 * points.fractions[0]
            shown.append(np.clip(100 * trace.life.cdf(points.ages[:1]), lowest / _LOWER_PERCENTS, lowest))
    if not any(points.ages.size for _, points in observed):
        at_last_age = np.array([100 * trace.life.cdf(last) for trace in leading])
        shown.append(at_last_age / _LATER_AGES)
    return percent_failed(paper, np.concatenate(shown))


def _unobserved(data: Lifetimes | None, ages: Axis, is_extrapolated: bool) -> Shade:
    shade = unobserved(data, after=ages.low)
    if data is None or not is_extrapolated:
        return shade
    return replace(shade, starts=np.append(shade.starts, data.last_time), ends=np.append(shade.ends, ages.high))


def _line(trace: Trace, ages: Axis) -> Line:
    spaced = np.geomspace if ages.log else np.linspace
    along = spaced(ages.low, ages.high, _LINE_POINTS)
    line = Line(along, _percents(trace.life.cumulative_hazard(along)), label=trace.label, colour=trace.colour)
    return line.subdued() if trace.subdued else line


def _bands(traces: Sequence[Trace], lines: Sequence[Line], ages: Axis, percents: Axis) -> list[Band]:
    bands = []
    for trace, line in zip(traces, lines, strict=True):
        if trace.bounds is not None:
            along = _evenly_along(line, ages, percents)
            lower, upper = _percents(np.asarray(trace.bounds(along)))
            bands.append(Band(along, lower, upper, label=trace.band_label, colour=trace.colour, around=trace.label))
    if len(bands) > 1:
        return [replace(band, opacity=_SHARED_BAND_OPACITY, in_legend=False) for band in bands]
    return bands


def _evenly_along(line: Line, ages: Axis, percents: Axis) -> Floats:
    """Return ages at even steps along the line as it is drawn, so that its band follows it where it is steep."""
    across = np.diff(ages.share(line.x))
    up = np.diff(np.clip(percents.share(line.y), 0, 1))
    lengths = np.append(0.0, np.cumsum(np.hypot(across, np.nan_to_num(up))))
    return np.interp(np.linspace(0, lengths[-1], _BAND_POINTS), lengths, line.x)


def _data_series(observed: Sequence[tuple[Trace, Positions]], ages: Axis) -> list[Series]:
    series: list[Series] = []
    size = 30 if sum(points.ages.size for _, points in observed) <= _FEW_POINTS else 18
    row = 0
    for trace, points in observed:
        failures = Points(points.ages, 100 * points.fractions, label=points.method, size=size, pinned=ages.log)
        suspensions = Rug(_told_apart(points.suspensions, ages), label="Suspensions", row=row)
        row += not suspensions.is_empty
        for marks in (suspensions, failures):
            if len(observed) == 1:
                series.append(marks)
            else:
                series.append(
                    replace(marks, label=f"{marks.label}, {trace.label}", colour=trace.colour, in_legend=False)
                )
    return series


def _told_apart(suspensions: Floats, ages: Axis) -> Floats:
    """Return those of the ordered ages that are on the chart and would not be drawn on top of one another."""
    spaced = np.geomspace if ages.log else np.linspace
    firsts = np.unique(np.searchsorted(suspensions, spaced(ages.low, ages.high, _RUG_PLACES)))
    return suspensions[firsts[firsts < suspensions.size]]


def _caption(paper: str, series: Sequence[Series]) -> str:
    family = "Weibull" if paper == "weibull" else PAPERS[paper].name.lower()
    sentences = [f"On this paper a {family} life is a straight line."]
    if paper == "weibull":
        sentences.append("Its slope is the shape, and it crosses 63.2% at the scale.")
    if any(isinstance(each, Rug) and not each.is_empty for each in series):
        sentences.append("The marks along the bottom are the ages of suspended units.")
    return " ".join(sentences)
