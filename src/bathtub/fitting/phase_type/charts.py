"""The charts of a phase-type fit, with any fits by other methods beside it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Bars, Chart, Inset, Line, Series
from ...charts.axes import age_label, per_unit, up_to
from ...charts.colours import BLUE, GREEN, RED
from ...charts.diagrams import chain_html
from ...charts.sampling import cdf_points
from ..lifetimes.drawing import STEPS_WIDTH, fraction_failed_axis, unobserved
from .evidence import bin_edges

if TYPE_CHECKING:
    from .result import PhaseTypeFit

USUAL_BINS = 10
_KINDS = {"exact": ("Exact data", BLUE), "binned": ("Binned", RED), "moments": ("Moments", GREEN)}
_LEAST_OBSERVED_SHARE = 0.5  # of a bin; below it a bar would show more of the fit than of the data
_POINTS = 240


def kind_of(fit: "PhaseTypeFit") -> str:
    """Which of the three methods made the fit: ``"exact"``, ``"binned"`` or ``"moments"``."""
    if fit.method == "moments":
        return "moments"
    return "exact" if fit.bin_edges is None else "binned"


def density(fit: "PhaseTypeFit", bins: Any = None, beside: Sequence["PhaseTypeFit"] = ()) -> Chart:
    if bins is None:
        bins = USUAL_BINS if fit.bin_edges is None else fit.bin_edges
    bars = Bars(*histogram(fit, bins), label="Histogram")
    lines = _lines(fit, beside, "pdf")
    # The other fits may spike within a bin, so only these two set the height.
    curves = up_to("", lines[kind_of(fit)].y, *([lines["exact"].y] if "exact" in lines else []))
    heights = up_to(per_unit("Density", _unit(fit)), [1.1 * curves.high], [1.15 * bars.heights.max(initial=0.0)])
    series = [unobserved(fit.data), bars, *lines.values()]
    caption = "Where the failures fall. The histogram allows for the units that were suspended."
    return Chart("Density", _ages(fit), heights, series, caption=caption, wide=True, height=250)


def distribution(fit: "PhaseTypeFit", beside: Sequence["PhaseTypeFit"] = ()) -> Chart:
    lines = _lines(fit, beside, "cdf")
    most_failed = lines[kind_of(fit)].y.max()
    if fit.reference is not None:
        most_failed = max(most_failed, fit.reference.cdf(fit.horizon))
    series = [unobserved(fit.data), *_reference(fit), *lines.values()]
    caption = "The share of the units that have failed by each age."
    return Chart("Distribution", _ages(fit), fraction_failed_axis(most_failed), series, caption=caption)


def hazard(fit: "PhaseTypeFit", beside: Sequence["PhaseTypeFit"] = ()) -> Chart:
    lines = _lines(fit, beside, "hazard")
    heights = up_to(per_unit("Hazard", _unit(fit)), lines[kind_of(fit)].y)
    caption = "How fast the units that have reached each age fail."
    return Chart("Hazard", _ages(fit), heights, [unobserved(fit.data), *lines.values()], caption=caption)


def chain(fit: "PhaseTypeFit") -> Inset:
    return Inset("Chain", chain_html(fit.distribution), caption="Entry probability above each phase, rate below")


def histogram(fit: "PhaseTypeFit", bins: Any) -> tuple[Floats, Floats]:
    """The edges and the heights of the bars that stand for the fit's reference, which allows for censoring.

    Under late entry a bin at mostly unobserved ages is left empty. With no reference there are no bars.
    """
    if fit.reference is None:
        return np.zeros(1), np.empty(0)
    edges = bin_edges(bins, fit._last_age(0.999))
    heights = np.diff(np.where(edges > 0, fit.reference.cdf(edges * (1 + 1e-12)), 0)) / np.diff(edges)
    if fit._overlay is not None and fit._overlay.bridges.size:
        heights[fit._overlay.observed_shares(edges) < _LEAST_OBSERVED_SHARE] = 0.0
    return edges, heights


def _lines(fit: "PhaseTypeFit", beside: Sequence["PhaseTypeFit"], function: str) -> dict[str, Line]:
    """That function of each fit's distribution, by the fit's kind. The reported fit is solid, and the rest dashed."""
    ages = np.linspace(0, fit.horizon, _POINTS)
    fits = {kind_of(each): each for each in (*beside, fit)}
    lines = {}
    for kind, (label, colour) in _KINDS.items():
        if kind in fits:
            values = getattr(fits[kind].distribution, function)(ages)
            line = Line(ages, values, label=label if beside else "Fit", colour=colour)
            lines[kind] = line if fits[kind] is fit else line.subdued()
    return lines


def _reference(fit: "PhaseTypeFit") -> list[Series]:
    estimate = fit._overlay
    if estimate is not None:
        ages, reliability = estimate.staircase()
        return [Line(ages, 1 - reliability, label=estimate.label, width=STEPS_WIDTH)]
    if fit.target is not None:
        return [Line(*cdf_points(fit.target, fit.horizon), label="Target", width=STEPS_WIDTH)]
    return []


def _unit(fit: "PhaseTypeFit") -> str | None:
    return None if fit.data is None else fit.data.unit


def _ages(fit: "PhaseTypeFit") -> Axis:
    return Axis(age_label(_unit(fit)), 0, fit.horizon)
