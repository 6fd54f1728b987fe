"""The charts of a life-cycle fit."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Bars, Chart, Heat, Line, Points, Rules, Series
from ...charts.axes import fleet_ages, up_to
from ...charts.colours import BLUE, GREEN, ORANGE, PINK, RED
from ...data import FleetCounts
from ...distributions import PhaseType
from ...text import listing, number, plural
from .charts import rate_label

if TYPE_CHECKING:
    from .life_cycle import LifeCycleFit

USUAL_BINS = 10
_MAP_ROWS = 60
_MOST_DENSITIES = 40
_NAMED_DENSITIES = 4
_AGE_RAMP = (BLUE, GREEN, ORANGE, RED)  # from the first age to the last


def over_the_life(fit: "LifeCycleFit", age: float | None = None) -> Chart:
    """The curve through the ages' means, with a ring round that of one age."""
    ages = fit._ages
    series = [Points(*_means(fit), label="Each age's mean"), _curve(fit)]
    if age is not None:
        mean = np.interp(age, ages, fit._expected)
        series.append(Points(age, mean, label=f"Age {age:g}", colour=ORANGE, marker="ring", size=190))
    heights = up_to(rate_label(fit.data), [fit._expected.max()], fit._fitted)
    caption = "The failures that a unit has at each age, on average."
    return Chart("Over the life", fleet_ages(fit.data), heights, series, caption=caption)


def at_one_age(data: FleetCounts, age: float, life: PhaseType | None, bins: int | None) -> Chart:
    """The units' counts at that age, and their fitted distribution, if any failed."""
    rates = (data.failures / data.exposure)[np.isclose(data.age, age)]
    highest = rates.max() or 1.0
    heights, edges = np.histogram(rates, bins or USUAL_BINS, (0, highest), density=True)
    counts = np.linspace(0, 1.25 * highest, 200)
    density = np.full(counts.size, np.nan) if life is None else life.pdf(counts)
    series = [Bars(edges, heights, label="Units"), Line(counts, density, label="Phase-type", colour=BLUE)]
    title = f"At age {age:g}, {plural(rates.size, 'unit')}"
    caption = "How the counts of the units differ at this age."
    across = Axis(rate_label(data), 0, counts[-1])
    return Chart(title, across, up_to("Density", [heights.max()], density), series, caption=caption)


def three_methods(
    data: FleetCounts,
    age: float,
    bins: int | None,
    by_histogram: PhaseType | None,
    by_values: PhaseType | None,
    by_moments: PhaseType | None,
) -> Chart:
    """The units' counts at that age, under each fit that they allow."""
    chart = at_one_age(data, age, None, bins)
    (bars,) = chart.series
    assert isinstance(bars, Bars)
    counts = np.linspace(0, chart.x.high, 300)
    methods = [
        ("By bins", BLUE, by_histogram),
        ("By exact values", PINK, by_values),
        ("By three moments", GREEN, by_moments),
    ]
    lines = [Line(counts, life.pdf(counts), label=label, colour=colour) for label, colour, life in methods if life]
    heights = up_to("Density", [bars.heights.max()], *(line.y for line in lines))
    title = chart.title
    if missing := [label.lower() for label, _, life in methods if life is None]:
        title = f"{title}: no fit {listing(missing, 'or')}"
    caption = (
        "Phase-types fitted to the histogram, to the exact counts, and to their first three moments. A histogram "
        "needs five units, and the moments need counts that vary enough."
    )
    return replace(chart, title=title, y=heights, series=[bars, *lines], caption=caption)


def densities(fit: "LifeCycleFit") -> Chart:
    """Every age's fitted density, coloured by the age."""
    data = fit.data
    lives = [(age, life) for age, life in zip(fit._ages, fit._by_age, strict=True) if life is not None]
    lives = [lives[index] for index in _spread_evenly(len(lives), _MOST_DENSITIES)]
    named = _spread_evenly(len(lives), _NAMED_DENSITIES)
    rates = (data.failures / data.exposure)[data.failures > 0]
    across = up_to(rate_label(data), [np.quantile(rates, 0.93)], [1.2 * fit._expected.max()])
    counts = np.linspace(0, across.high, 160)
    lines = []
    for index, (age, life) in enumerate(lives):
        colour = _colour_of_age((age - fit._ages[0]) / np.ptp(fit._ages))
        line = Line(counts, life.pdf(counts), label=f"Age {age:g}", colour=colour, width=1.2)
        lines.append(replace(line, in_legend=index in named))
    # An age with few units or few failures has a spike, which would flatten the others.
    heights = up_to("Density", [2 * np.median([line.y.max() for line in lines])])
    caption = "Each line is the fitted distribution of one age's counts, from blue for the first to red for the last."
    return Chart("Every age's density", across, heights, lines, caption=caption, wide=True, height=300)


def _spread_evenly(size: int, most: int) -> list[int]:
    return sorted({round(place) for place in np.linspace(0, size - 1, most)})


def _colour_of_age(share_of_life: float) -> str:
    ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in _AGE_RAMP])
    places = np.linspace(0, 1, len(ramp))
    return "#" + bytes(round(np.interp(share_of_life, places, channel)) for channel in ramp.T).hex().upper()


def as_fitted(fit: "LifeCycleFit") -> Chart:
    """The histogram over age that the curve was fitted to, and the curve over twice the ages."""
    ages = fit._ages
    step = float(ages[1] - ages[0])
    elapsed = step * np.arange(2 * ages.size + 1)
    edges = ages[0] - step / 2 + elapsed
    n_copies = 2 if fit.mirror else 1
    curve = -n_copies * fit._expected.sum() * np.diff(fit.distribution.sf(elapsed))
    series: list[Series] = [Bars(edges[: ages.size + 1], fit._expected, label="Each age's mean", colour=BLUE)]
    if fit.mirror:
        series.append(Bars(edges[ages.size :], fit._expected[::-1], label="Their mirror image"))
    series.append(Rules("x", edges[ages.size], label="End of the data"))
    series.append(Line(edges[1:] - step / 2, curve, label="Curve", colour=RED, only_at_points=True))
    across = replace(fleet_ages(fit.data), low=edges[0], high=edges[-1])
    heights = up_to(rate_label(fit.data), [fit._expected.max()], curve)
    title = "The mirrored means" if fit.mirror else "The means, not mirrored"
    caption = "The curve is a density fitted to these bars. Only its part up to the end of the data is kept."
    return Chart(title, across, heights, series, caption=caption, wide=True, height=280)


def with_and_without_mirroring(fit: "LifeCycleFit", other: "LifeCycleFit | None", age: float | None = None) -> Chart:
    """`over_the_life`, with the curve that is mirrored if the fit's is not, and the reverse."""
    chart = over_the_life(fit, age)
    means, own, *ring = chart.series

    def label(each: "LifeCycleFit") -> str:
        return f"{'Mirrored' if each.mirror else 'Not mirrored'}, RMSE {number(each.rmse, 3)}"

    series = [means, replace(own, label=label(fit)), *ring]
    if other is not None:
        series.insert(1, replace(_curve(other), label=label(other), colour=BLUE).subdued())
    heights = up_to(chart.y.label, [fit._expected.max()], fit._fitted, [] if other is None else other._fitted)
    caption = "Without mirroring, the curve has to fall towards the last age, as a density's tail does."
    return replace(chart, title="With and without mirroring", y=heights, series=series, caption=caption)


def every_age(fit: "LifeCycleFit") -> Chart:
    data = fit.data
    rates = data.failures / data.exposure
    heights = up_to(rate_label(data), [np.quantile(rates, 0.97)], [1.2 * fit._expected.max()])
    counts = (np.arange(_MAP_ROWS) + 0.5) / _MAP_ROWS * heights.high
    chances = fit.cdf(counts).to_numpy()
    medians = [np.interp(0.5, row, counts, left=0) for row in chances]  # the map's own contour
    series: list[Series] = [
        Heat(fit._ages, counts, chances.T, label="Chance of at most this many"),
        Line(fit._ages, medians, label="Median", colour=ORANGE, dashed=True, width=1.8, only_at_points=True),
        Points(*_means(fit), label="Mean", colour=ORANGE),
        _curve(fit),
    ]
    caption = "Each column is the distribution of one age's counts."
    return Chart("Every age's cdf", fleet_ages(data), heights, series, caption=caption, wide=True, height=300)


def _means(fit: "LifeCycleFit") -> tuple[Floats, Floats]:
    """The ages at which units were seen, and their means. The fit also fills in the gaps, but those are not data."""
    is_seen = np.isclose(fit._ages[:, None], np.unique(fit.data.age)).any(axis=1)
    return fit._ages[is_seen], fit._expected[is_seen]


def _curve(fit: "LifeCycleFit") -> Line:
    return Line(fit._ages, fit._fitted, label="Curve", colour=RED, only_at_points=True)
