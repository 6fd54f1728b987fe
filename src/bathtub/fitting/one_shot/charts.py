"""The chart of a one-shot fit, with any fits by other methods beside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...charts import Axis, Band, Chart, Line, Points, Rules, Series
from ...charts.axes import age_label, between
from ...charts.colours import BROWN, PALETTE, RED
from ...charts.sampling import thinned
from ...text import percent, quantity
from ..exact import binomial_bounds, two_sided
from .estimators import METHODS

if TYPE_CHECKING:
    from .result import OneShotFit

METHOD_COLOURS = dict(zip(METHODS, (*PALETTE, BROWN), strict=True))
_MOST_TESTS = 200
# The axis is at most this many times as deep as the requirement is below 1, or the two lines could not be told apart.
_DEEPEST_AXIS = 20


def reliability(fit: "OneShotFit", beside: Sequence["OneShotFit"] = ()) -> Chart:
    data = fit.data
    life, safe_life, _ = fit.storage_life()
    # The chart reaches out to the storage life, unless that lies far beyond the tests.
    last_age = max(data.age[-1], life) if life < 2 * data.age[-1] else data.age[-1]
    end = 1.08 * last_age or 1.0

    bands = []
    lines = []
    for each in (*beside, fit):
        curve = each.curve(np.linspace(0, end, 120) if each.method == "parametric" else None)
        name = METHODS[each.method]
        colour = METHOD_COLOURS[each.method]
        label = f"{percent(fit.confidence_level)} band" if each is fit else ""
        bands.append(
            Band(curve["age"], curve["lower"], curve["upper"], label=label, colour=colour, around=name, opacity=0.17)
        )
        line = Line(curve["age"], curve["estimate"], label=name, colour=colour)
        lines.append(line if each is fit else line.subdued())

    tests = _tests(fit)
    lowest = _lowest_shown(fit, tests, lines)
    if hidden := int((tests.y < lowest).sum()):
        tests = replace(tests, label=f"{tests.label} ({hidden} below the chart)")
    series: list[Series] = [*bands, tests, *lines]
    series.append(Rules("y", fit.requirement, label=f"Requirement: {percent(fit.requirement, 12)}"))
    if 0 < life <= end:
        label = f"Storage life: {quantity(life, data.unit)}"
        series.append(Points(life, fit.requirement, label=label, colour=RED, size=90))
    # A bound that has no curve beyond the last test may end there without having fallen to the requirement.
    is_crossed = fit.method == "parametric" or safe_life < data.age[-1]
    if is_crossed and 0 < safe_life <= end:
        name = "Its lower bound" if life <= end else "Lower bound of the storage life"
        label = f"{name}: {quantity(safe_life, data.unit)}"
        series.append(Points(safe_life, fit.requirement, label=label, colour=RED, marker="ring", size=190))

    heights = Axis("Reliability", max(lowest, 0), 1 + 0.02 * (1 - lowest))
    caption = "The share of the stored units that work at each age. The storage life ends below the requirement."
    return Chart(
        "Reliability", Axis(age_label(data.unit), 0, end), heights, series, caption=caption, wide=True, height=440
    )


def _lowest_shown(fit: "OneShotFit", tests: Points, lines: Sequence[Line]) -> float:
    """Return the foot of the axis: below everything, unless that would hide where a high requirement is crossed."""
    lower = fit.curve()["lower"]
    below_all = between("", fit.requirement, 1, lower, tests.y, *(line.y for line in lines)).low
    # A curve that never comes near the requirement must still be seen.
    summits = [lower.max(), *(np.nanmax(line.y) for line in lines)]
    depth = max(_DEEPEST_AXIS * (1 - fit.requirement), 2 * (1 - min(summits)))
    return float(max(below_all, 1 - depth))


def _tests(fit: "OneShotFit") -> Points:
    """The share that passed at each age, with its exact interval."""
    data = fit.data
    kept = thinned(len(data), _MOST_TESTS)
    tested = data.tested[kept]
    passed = tested - data.failed[kept]
    lower, upper = binomial_bounds(passed, tested, two_sided(fit.confidence_level))
    label = f"Tests, with {percent(fit.confidence_level)} intervals"
    return Points(data.age[kept], passed / tested, lower, upper, label=label, size=40)
