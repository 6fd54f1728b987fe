"""The piecewise Weibull estimator."""

from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np

from ...arrays import Floats
from ...fitting.lifetimes import PiecewiseWeibullFit, fit_piecewise_weibull
from ...fitting.lifetimes.overlay import Overlay, overlay
from ...fitting.lifetimes.piecewise import MOST_SEGMENTS
from ...text import number, percent
from ..kit.axes import Span, age_label, around, per_unit, up_to
from ..kit.charts import BLUE, GREY, ORANGE, PALETTE, Chart
from ..kit.controls import ChanceSlider, Choice, NumberList
from ..kit.curves import ages_across, overlay_staircase, thinned
from ..kit.data_kinds import LIFETIMES
from ..kit.form import Form
from ..kit.frame import Settings
from ..kit.settings import Number, Numbers, Option, WholeNumber
from ..kit.unobserved import UnobservedAges
from .lives import LifeEstimator

_METHODS = {"likelihood": "Maximum likelihood", "regression": "Regression (the paper's)"}
_SEGMENTS = {None: "Automatic"} | {count: str(count) for count in range(1, 7)}
_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3)


class PiecewiseWeibullEstimator(LifeEstimator[PiecewiseWeibullFit]):
    """A live `fit_piecewise_weibull`: the Weibull plot, the reliability and the hazard.

    Parameters
    ----------
    data : Lifetimes, or anything that `read_lifetimes` takes
        By default Calvin's sample set.
    **settings
        The arguments of `fit_piecewise_weibull`. They and ``data`` are traits: assign to one, and the
        form and the charts follow. Of ``segments`` and ``change_points``, the one set last prevails.

    Examples
    --------
    >>> estimator = bathtub.PiecewiseWeibullEstimator(bathtub.samples.calvin())
    >>> estimator.segments = 2
    >>> estimator.result.distribution.change_points.tolist()
    [7540.0]
    """

    segments = WholeNumber(None)
    method = Option(_METHODS)
    significance = Number(0.05)
    change_points = Numbers(None)
    confidence_level = Number(0.9)
    min_failures = WholeNumber(5)
    max_segments = WholeNumber(6)

    _TITLE = "Piecewise Weibull"
    _FUNCTION = fit_piecewise_weibull

    def _read(self, data: Any) -> Any:
        return LIFETIMES.checked(data)

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._plot = Chart("Weibull plot", log="xy", wide=True, height=260)
        self._observed = self._plot.points("", GREY)
        self._pieces = [self._plot.line("", PALETTE[index % 4]) for index in range(MOST_SEGMENTS)]
        self._reliability = Chart("Reliability")
        self._band = self._reliability.band("", BLUE)
        self._steps = self._reliability.line("", GREY, width=1.4)
        self._curve = self._reliability.line("Fit", BLUE)
        self._hazard = Chart("Hazard")
        self._rate = self._hazard.line("", BLUE)
        self._unobserved = UnobservedAges(self._hazard, self._reliability, self._plot)
        self._handles = [
            self._plot.handles("Change point (drag it)", ORANGE),
            self._reliability.handles("", ORANGE),
        ]
        for handles in self._handles:
            handles.on_move(self._dragged, self._refresh)

        form.setting("method", Choice("Method", "How the shapes, scales and change points are estimated", _METHODS))
        form.field(
            Choice("Segments", "Automatic adds segments for as long as a test asks for one more", _SEGMENTS),
            lambda: self.segments if self.change_points is None else len(self.change_points) + 1,
            self._choose_segments,
        )
        significance = ChanceSlider("Significance", "The chance of adding a segment that is not there", *_LEVELS)
        form.setting("significance", significance, enabled=self._is_tested)
        form.setting("change_points", NumberList("Change points", "Ages at which a new segment starts", "searched for"))
        form.hint("With two segments or more, drag a diamond to move a change point.")
        form.confidence_level()
        return [self._plot, self._reliability, self._hazard]

    def _is_tested(self) -> bool:
        tested = self.segments is None or (self.method == "regression" and self.segments > 1)
        return tested and self.change_points is None

    def _choose_segments(self, segments: int | None) -> None:
        with self.hold_trait_notifications():
            self.segments, self.change_points = segments, None

    def _dragged(self, positions: Floats) -> None:
        # Just before a failure the likelihood is unbounded, so a change point snaps on to a failure time.
        times = np.unique(self.data.upper[self.data.failed])
        times = times[:-1] if times.size > 1 else times
        if times.size and len(positions):
            self.change_points = np.unique([times[np.abs(times - age).argmin()] for age in positions])

    def _reconcile(self, name: str) -> None:
        if self.change_points is not None and self.segments not in (None, len(self.change_points) + 1):
            if name == "segments":
                self.change_points = None
            elif name == "change_points":
                self.segments = None

    def _paint(self, result: PiecewiseWeibullFit, settings: Settings) -> None:
        data, life = result.data, result.distribution
        estimate = overlay(data, life)
        ages = Span(age_label(data.unit), 0, 1.02 * data.last_time)
        edges = np.concatenate([[0.0], life.change_points, [data.last_time]])
        self._paint_weibull_plot(result, estimate)

        curve = result.curve(np.append(0.0, ages_across(edges)))
        lowest = curve["lower"].min()
        if estimate is not None:
            lowest = min(lowest, estimate.steps.reliability[-1])
        self._reliability.frame(ages, Span("Reliability", max(0, 1 - 1.1 * (1 - lowest)), 1))
        self._band.between(curve["time"], curve["lower"], curve["upper"], f"{percent(result.confidence_level)} band")
        if estimate is None:
            self._steps.clear()
        else:
            self._steps.draw(*overlay_staircase(estimate), estimate.label)
        self._curve.draw(curve["time"], curve["reliability"])

        # A steep wear-out may leave the chart, so that the floor of the bathtub keeps its shape.
        bodies = life.hazard(edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.02, 1, 50))
        ceiling = 6 * life.cumulative_hazard(data.last_time) / data.last_time
        self._hazard.frame(ages, up_to(per_unit("Hazard", data.unit), *np.minimum(bodies, ceiling)))
        self._rate.draw(curve["time"][1:], curve["hazard"][1:])
        self._unobserved.draw(data)

        self._handles[0].draw(life.change_points, life.cumulative_hazard(life.change_points))
        self._handles[1].draw(life.change_points, life.sf(life.change_points))

    def _paint_weibull_plot(self, result: PiecewiseWeibullFit, estimate: Overlay | None) -> None:
        life = result.distribution
        if estimate is None:  # the fit alone, over the ages at which failures were found
            times = np.unique(result.data.upper[result.data.failed])
            hazards = life.cumulative_hazard(times)
        else:
            times, hazards = estimate.plotting_positions()
        kept = thinned(times.size)
        ages = around(age_label(result.data.unit), times, life.change_points, result.data.last_time)
        fitted = life.cumulative_hazard(times[[0, -1]])
        levels = around("Cumulative hazard", hazards, np.clip(fitted, hazards[0] / 5, hazards[-1] * 5))
        self._plot.frame(ages, levels)
        if estimate is None:
            self._observed.clear()
        else:
            self._observed.draw(times[kept], hazards[kept], estimate.label)
        edges = np.concatenate([[ages.low], life.change_points, [ages.high]])
        for index, piece in enumerate(self._pieces):
            if index < result.segments:
                along = np.geomspace(edges[index], edges[index + 1], 80)
                piece.draw(along, life.cumulative_hazard(along), f"Shape {number(life.shapes[index], 3)}")
            else:
                piece.clear()
