"""The charts of the two empirical Bayes methods under simulation."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...charts import Axis, Chart, Line, Points, Rug, Rules, Series
from ...charts.axes import around, between, rows_named, up_to
from ...charts.colours import GREY
from ...charts.sampling import thinned
from ...text import plural
from ..charts import height_for
from .samples import COLOURS, ESTIMANDS, METHODS

if TYPE_CHECKING:
    from .comparison import MethodComparison, Sample

_TAIL = 0.995  # the point of the true population up to which the densities are drawn, at least
_ROOM_TO_THE_RIGHT = 1.25  # for a fit that is wider than the truth
_POINTS = 300
_TALLEST = 3  # times the true density's height: a narrower fit runs off the top
_SHIFT = 0.17  # of a row: Method 1 stands this far above its line, and Method 2 below


def densities(sample: "Sample") -> Chart:
    """The true density against each method's fit to one sample."""
    truth = sample.case.truth
    across = up_to("Rate", [_ROOM_TO_THE_RIGHT * truth.ppf(_TAIL)])
    rates = np.linspace(0, across.high, _POINTS + 1)[1:]
    true_density = truth.pdf(rates)
    series: list[Series] = [Line(rates, true_density, label="True population", colour=GREY, width=3.5)]
    ceiling = _TALLEST * up_to("", true_density).high
    tops = [up_to("", true_density).high]
    for method, found in sample.estimates.items():
        if found.population is not None:
            density = found.population.pdf(rates)
            is_second = method == "observed_rates"  # with long records it would hide the first
            series.append(Line(rates, density, label=METHODS[method], colour=COLOURS[method], dashed=is_second))
            tops.append(min(up_to("", density).high, ceiling))
        elif found.pooled_rate > 0:
            label = f"{METHODS[method]}: no spread"
            series.append(Rules("x", found.pooled_rate, label=label, colour=COLOURS[method], width=2.2))
    observed = np.unique(sample.failures) / sample.case.exposure
    series.append(Rug(observed[thinned(observed.size)], label="Observed rates"))
    caption = "The population that the plants were drawn from, and what each method makes of their records."
    heights = Axis("Density", 0, max(tops))
    return Chart(f"Sample {sample.number}", across, heights, series, caption=caption, wide=True, height=260)


def errors(comparison: "MethodComparison") -> Chart:
    """Where each method's estimates fall over many samples, and where those of the one sample do."""
    truths = comparison._truths
    places = np.arange(len(ESTIMANDS))[::-1]
    series: list[Series] = [Rules("x", 0, label="Truth")]
    own_errors = []
    own_places = []
    ends = []
    for index, (method, found) in enumerate(comparison._sample.estimates.items()):
        percents = 100 * (comparison._figures[:, index] / truths - 1)
        lower, median, upper = np.quantile(percents, [0.05, 0.5, 0.95], axis=0)
        rows = places + _SHIFT * (1 - 2 * index)
        series.append(
            Points(median, rows, lower, upper, along="x", label=METHODS[method], colour=COLOURS[method], size=40)
        )
        own_errors += [*(100 * (found.figures() / truths - 1))]
        own_places += [*rows]
        ends += [lower, upper]
    series.append(Points(own_errors, own_places, label="This sample", marker="ring", size=110))
    return Chart(
        f"Errors over {plural(len(comparison._figures), 'sample')}",
        between("Error (% of the true value)", [0], own_errors, *ends),
        rows_named("Of the population", list(ESTIMANDS.values())[::-1]),
        series,
        caption="The median error, and the range that holds 90% of the samples. Nearer to zero is better.",
        wide=True,
        height=height_for(len(ESTIMANDS), 50),
    )


def spread_errors(summary: pd.DataFrame) -> Chart:
    """Each method's error in the population's standard deviation, for each case of a study."""
    spreads = summary[summary["estimand"] == "std"][::-1]
    series = []
    for method, label in METHODS.items():
        cases = spreads[spreads["method"] == method]
        shares = cases["rmse"] / cases["truth"]
        series.append(Points(shares, np.arange(len(cases)), label=label, colour=COLOURS[method], size=50))
    names = [f"{case.setting}, exposure {case.exposure:g}" for case in cases.itertuples()]
    across = around("RMSE over the true value", *(points.x for points in series))
    caption = "How far each method misses the standard deviation of the plants' rates. Further left is better."
    height = height_for(len(names), 22)
    return Chart(
        "Error in the spread", across, rows_named("Case", names), series, caption=caption, wide=True, height=height
    )
